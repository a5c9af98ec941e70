import { curveFit } from 'madam-opt';
import { levenbergMarquardt } from 'ml-levenberg-marquardt';
import { NIST_MISSING, nistFunction, nistRegressions } from '../nist.mjs';
import { python } from '../peers.mjs';
import { median } from '../statistics.mjs';
import { instanceOf, SHAPES } from './shapes.mjs';
import { speedTables } from './speed.mjs';

/** @typedef {import('../table.mjs').Table} Table */
/** @typedef {import('../nist.mjs').Regression} Regression */

/** The search was developed on seeds below these. */
const SEEDS = [2001, 2002, 2003];

/** @type {(values: ArrayLike<number>, wanted: number[], digits: number) => number} */
const agree = (values, wanted, digits) =>
  Number(wanted.every((value, j) => Math.abs(values[j] / value - 1) <= 10 ** -digits));

const named = (/** @type {number[]} */ values) => Object.fromEntries(values.map((value, j) => [`b${j + 1}`, value]));

/**
 * ml-levenberg-marquardt's answer. Its x is the row's number, since it takes only one column.
 * @param {Regression} regression @param {number[]} initialValues @param {object} [options]
 */
function byJavascript({ model, x, x2 = x, y }, initialValues, options) {
  const curve = nistFunction(model);
  const curveOf = (/** @type {number[]} */ b) => (/** @type {number} */ row) => curve(b, x[row], x2[row]);
  try {
    return levenbergMarquardt({ x: [...x.keys()], y }, curveOf, { initialValues, ...options }).parameterValues;
  } catch {
    // It throws where the model is not finite.
    return initialValues.map(() => NaN);
  }
}

/** Its default differences are 0.1 in any units, and its default tolerance is absolute. @param {number[]} start */
const tuned = (start) => ({
  gradientDifference: start.map((value) => 1e-6 * Math.abs(value)),
  centralDifference: true,
  errorTolerance: 0,
});

/** @param {Regression[]} regressions @returns {Promise<Table>} */
async function digits(regressions) {
  const title = "NIST's 27 regressions from both starts, at the defaults";
  if (regressions.length === 0) return { title, note: NIST_MISSING, rows: [] };
  let [parameters, errors, plain, helped] = [0, 0, 0, 0];
  for (const regression of regressions) {
    const { model, starts, certified, stderr, x, x2 = x, y } = regression;
    for (const start of starts) {
      const fit = await curveFit(model, { x, x2, y }, named(start));
      parameters += agree(fit.x, certified, 6);
      errors += agree(Object.values(fit.stderr), stderr, 4);
      plain += agree(byJavascript(regression, start), certified, 6);
      helped += agree(byJavascript(regression, start, tuned(start)), certified, 6);
    }
  }
  const scipy = python(['curves.py', 'digits'])
    ?.match(/\d+(?=\/54)/g)
    ?.map(Number);
  const row = (/** @type {string} */ solver, /** @type {(number | undefined)[]} */ [a, b]) => ({
    solver,
    'parameters to 6 digits': a,
    'errors to 4': b,
  });
  return {
    title,
    note: "Lanczos1's residuals are rounding, so its errors cannot be had. Tuned means relative central differences, and no tolerance.",
    rows: [
      { ...row('curveFit', [parameters, errors]), target: '54, 52', met: parameters >= 54 && errors >= 52 },
      row("SciPy's curve_fit", scipy ?? []),
      row('ml-levenberg-marquardt', [plain]),
      row('ml-levenberg-marquardt, tuned', [helped]),
    ],
  };
}

/** @param {{ formula: string, data: import('madam-opt').Columns, start: Record<string, number>, goal: number }[]} cases */
async function unguided(cases) {
  const [times, guided] = [/** @type {number[]} */ ([]), /** @type {number[]} */ ([])];
  let found = 0;
  for (const { formula, data, start, goal } of cases) {
    const began = performance.now();
    found += Number((await curveFit(formula, data)).fun <= goal);
    const ended = performance.now();
    await curveFit(formula, data, start);
    times.push(ended - began);
    guided.push(performance.now() - ended);
  }
  return {
    cases: cases.length,
    found,
    'median, ms': median(times),
    'slowest, ms': Math.max(...times),
    'median from a start, ms': median(guided),
  };
}

/** @param {Regression[]} regressions @returns {Promise<Table>} */
async function noStart(regressions) {
  const shapes = [];
  for (const { formula, data, truth } of Object.keys(SHAPES).flatMap((name) =>
    SEEDS.map((seed) => instanceOf(name, seed)),
  )) {
    shapes.push({ formula, data, start: truth, goal: (await curveFit(formula, data, truth)).fun * (1 + 1e-6) });
  }
  const nist = await unguided(
    regressions.map(({ model, starts, rss, x, x2 = x, y }) => ({
      formula: model,
      data: { x, x2, y },
      start: named(starts[1]),
      goal: rss * (1 + 1e-6) + 1e-24,
    })),
  );
  const met = nist.found >= 25 && nist['slowest, ms'] < 2000;
  return {
    title: 'curveFit with no start',
    note: "Found means a sum of squares as low as the certified one, or as that of a fit from the true parameters. The last column starts from those, or from the nearer of NIST's two starts.",
    rows: [
      ...(regressions.length > 0 ? [{ problems: 'NIST', ...nist, target: '25, each under 2 s', met }] : []),
      { problems: `${Object.keys(SHAPES).length} common shapes, in random units`, ...(await unguided(shapes)) },
    ],
  };
}

/** @returns {Promise<Table[]>} */
export default async function () {
  const regressions = nistRegressions();
  const speed = await speedTables();
  return [await digits(regressions), await noStart(regressions), ...speed];
}
