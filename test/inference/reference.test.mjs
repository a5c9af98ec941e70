// Against answers by SciPy, with which R agrees on the DNase and the menarche data.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { curveFit } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { lacksSharedData, sharedData } from '../helpers/needs.mjs';
import { scratchFolder } from '../helpers/sandbox.mjs';

const isMissing = lacksSharedData();
const cases = isMissing ? [] : JSON.parse(readFileSync(sharedData('inference-reference.json'), 'utf8'));

function asFunction({ formula, data, params, options }) {
  const [target, right] = formula.split(' = ');
  const { [target]: y, ...rest } = data;
  const names = Object.keys(rest).filter((name) => name !== options.trials);
  const row = names.length > 1 ? `{ ${names} }` : names[0];
  return [
    new Function(row, `{ ${Object.keys(params)} }`, `const { exp, log } = Math; return ${right}`),
    { ...rest, y },
  ];
}

const ROUTES = {
  'with no start': ({ formula, data, options }) => curveFit(formula, data, {}, options),
  'with a journal': ({ formula, data, start, options }) =>
    curveFit(formula, data, start, { ...options, journal: join(scratchFolder(), 'run.jsonl') }),
  'as a function': (given) => curveFit(...asFunction(given), given.start, given.options),
};

describe.skipIf(isMissing).each(Object.keys(ROUTES))('%s', (route) => {
  // A function has no levels.
  test.each(route === 'as a function' ? [0, 1, 2, 3, 4] : [0, 1, 2, 3, 4, 5])(
    'case %i agrees to a thousandth of an error',
    async (k) => {
      const { params, stderr, fun, profile, aic, derived = {}, prediction } = cases[k];
      const expectWithin = (found, wanted, error) => expect(Math.abs(found - wanted) / error).toBeLessThan(1e-3);
      const fit = await ROUTES[route](cases[k]);
      const limits = await fit.profile();
      expect([fit.success, fit.fun / fun]).toEqual([true, expect.closeTo(1, 8)]);
      for (const [name, error] of Object.entries(stderr)) {
        const wanted = [params[name], error, ...profile[name]];
        [fit.params[name], fit.stderr[name], ...limits[name]].forEach((found, i) =>
          expectWithin(found, wanted[i], error),
        );
      }
      if (aic) expect(fit.aic).toBeCloseTo(aic, 6);
      for (const [text, wanted] of Object.entries(derived)) {
        for (const field of ['value', 'stderr']) expectWithin(fit.derive(text)[field], wanted[field], wanted.stderr);
      }
      const band = prediction && fit.band(prediction.at, 0.95, { prediction: true });
      for (const end of band ? ['lower', 'upper'] : []) {
        prediction[end].forEach((wanted, i) => expect(band[end][i]).toBeCloseTo(wanted, 5));
      }
    },
  );
});
