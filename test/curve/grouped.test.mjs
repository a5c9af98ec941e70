// Grouped parameters, against the same models written out by hand.
import { join } from 'node:path';
import { compareFits, curveFit, curveFitEach, runtime, setThreads } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { band } from '../../dist/curve/bands.js';
import { PROGRAM } from '../../dist/curve/caller.js';
import { fitCurve } from '../../dist/curve/curve-fit.js';
import { openCurve, savedCurve } from '../../dist/curve/saved.js';
import { groupingColumnsIn, namesIn, parseFormula } from '../../dist/formula/formula.js';
import { Random } from '../../dist/support/random.js';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { near, throughJson } from './helpers.mjs';

/** Columns with a row for each level `g` at each `x`, in no order. `h` crosses them with three more levels. */
function table(levels, xs, observe) {
  const random = new Random(1);
  const rows = Array.from({ length: levels }, (_, g) => xs.map((x, i) => ({ g, h: (g + i) % 3, x }))).flat();
  const all = rows.map((row) => ({ ...row, y: observe(row, random.normal()), rank: random.normal() }));
  all.sort((a, b) => a.rank - b.rank);
  return Object.fromEntries(Object.keys(all[0]).map((name) => [name, all.map((row) => row[name])]));
}

const steps = (count, step = 1) => Array.from({ length: count }, (_, i) => i * step);
const DOSES = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100];
const HILL = 'y = top/(1 + (ec50[g]/x)^n) + base[g]';
const hill = ({ g, x }) => 100 / (1 + ((1 + 2 * (g % 7)) / x) ** 1.2) + 5 + (g % 5);
const plate = table(4, DOSES, (row, noise) => hill(row) + noise);

/** The same fit by the dense path, from near a grouped one's answer. */
function byHand(model, data, { params }, specs = {}, options = {}) {
  const text = model.replace(/(\w+)\[(\w)\]/g, (_, name, column) =>
    [...new Set(data[column])].reduce(
      (rest, level) => `ifelse(${column} == ${level}, \`${name}[${level}]\`, ${rest})`,
      '0',
    ),
  );
  const starts = Object.entries(params).map(([name, value]) => {
    const spec = { ...specs[name.split('[')[0]], ...specs[name] };
    return [name, { start: Math.min(Math.max(1.001 * value, spec.min ?? -Infinity), spec.max ?? Infinity), ...spec }];
  });
  return curveFit(text, data, Object.fromEntries(starts), options);
}

const codesOf = ({ warnings }) =>
  Object.fromEntries(warnings.map(({ code, parameters }) => [code, parameters.toSorted()]));

describe('a grouped fit agrees with the dense one', () => {
  const counts = table(4, DOSES, (row, noise) => Math.round(hill(row) + noise * Math.sqrt(hill(row))));
  const outliers = { ...plate, y: plate.y.map((y, i) => (i % 13 === 0 ? y + 25 : y)) };
  const crossed = table(5, DOSES, (row, noise) => hill(row) + 4 * row.h + noise);
  const twice = { ...plate, z: plate.x.map((x, i) => (i % 4 ? 3 + Math.sin(i) / 9 + 2 * plate.g[i] : NaN)) };

  test.each([
    ['with no start', HILL, plate],
    ['from starts', HILL, plate, { top: { start: 80 }, ec50: { start: 3 }, n: { start: 1 }, base: { start: 0 } }],
    ['with no shared parameter', 'y = top[g]/(1 + ec50[g]/x)', plate],
    ['under log', HILL, plate, { ec50: { log: true }, top: { log: true } }],
    ['on a bound', HILL, plate, { base: { max: 6.5 }, 'ec50[3]': { max: 6 } }],
    ['with fixed values', HILL, plate, { n: { start: 1.2, fixed: true }, 'base[1]': { start: 6, fixed: true } }],
    ['with sigma', HILL, plate, {}, { sigma: plate.x.map((x) => 1 + x / 50), absoluteSigma: true }],
    ['under a robust loss', HILL, outliers, {}, { robust: 'softL1' }],
    ['for counts', HILL, counts, {}, { family: 'poisson' }],
    ['with two grouping columns', 'y = top/(1 + (ec50[g]/x)^n) + base[h]', crossed],
    ['with two responses', `${HILL}; z = c + ec50[g]`, twice, {}, { sigma: { y: 1, z: 0.1 } }],
  ])('%s', async (_, model, data, specs = {}, options = {}) => {
    const fit = await curveFit(model, data, specs, options);
    const dense = await byHand(model, data, fit, specs, options);
    const [limits, denseLimits] = [await fit.profile(), await dense.profile()];
    expect([fit.reason, fit.dof, codesOf(fit)]).toEqual(['converged', dense.dof, codesOf(dense)]);
    const summary = (one) => ({ fun: one.fun / dense.fun, r2: one.r2, aic: one.aic || 0, ...one.residuals });
    expect(summary(fit)).toEqual(near(summary(dense), 2));
    for (const [name, error] of Object.entries(dense.stderr)) {
      const inErrors = (one, profile) =>
        [one.params[name], one.stderr[name], ...one.intervals()[name], ...profile[name]].map((x) => x / (error || 1));
      expect({ name, ...inErrors(fit, limits) }).toEqual({ name, ...near(inErrors(dense, denseLimits), 2) });
    }
    const scaled = ({ covariance }) => covariance.data.map((entry, k) => entry / (dense.covariance.data[k] || 1));
    expect({ ...scaled(fit) }).toEqual(near(scaled(dense), 2));
    expect(fit.derive('ec50[0]/ec50[2]')).toEqual(near(dense.derive('`ec50[0]`/`ec50[2]`'), 3));
    const rows = { x: [0.3, 3, 30], g: [2, 0, 2], h: [0, 1, 2] };
    const upper = (one) => (one.band(rows).y ?? one.band(rows)).upper;
    expect({ ...upper(fit) }).toEqual(near(upper(dense), 3));
  });

  const dead = { ...plate, x: plate.x.map((x, i) => (plate.g[i] === 2 ? 0 : x)) };
  const straight = table(3, steps(10), ({ g, x }, noise) => (1 + g) * x * (1 + x / 200) + noise / 20);
  const bent = table(
    3,
    steps(10),
    ({ g, x }, noise) => (g === 1 ? x * (1 + x / 50) : (9 * x) / (2 + g + x)) + noise / 20,
  );

  test.each([
    ['a product', 'y = a*b[g]*x', straight],
    ['a sum of two groupings', 'y = a[g]*x + b[g] + c[h]', straight],
    ['a level that shows nothing', 'y = top*x/(x + ec50[g]) + base', dead],
    ['a level that runs away', 'y = top[g]*x/(x + ec50[g]) + base', bent],
    ['levels that run away with a shared parameter', 'y = top*x/(x + ec50[g])', straight],
  ])('in its warnings of %s', async (_, model, data) => {
    const specs = model.includes('ec50') ? { ec50: { min: 0 } } : {};
    const fit = await curveFit(model, data, specs);
    const dense = await byHand(model, data, fit, specs);
    expect(fit.undetermined.length).toBeGreaterThan(0);
    expect([fit.reason, fit.dof, codesOf(fit)]).toEqual([dense.reason, dense.dof, codesOf(dense)]);
    const known = Object.keys(fit.stderr).filter((name) => !fit.undetermined.includes(name));
    for (const name of known) expect(fit.stderr[name] / dense.stderr[name]).toBeCloseTo(1, 2);
  });

  test('where counts of 0 draw a background to the edge', async () => {
    const data = table(4, steps(20), ({ g, x }, noise) =>
      Math.max(0, Math.round((20 + 3 * noise) * Math.exp(-x / 3) + (g % 2) * 2)),
    );
    const [model, options] = ['y = a*exp(-k*x) + b[g]', { family: 'poisson' }];
    const fit = await curveFit(model, data, {}, options);
    const dense = await byHand(model, data, fit, {}, options);
    expect([fit.reason, codesOf(fit)]).toEqual(['converged', { edge: ['b[0]', 'b[2]'] }]);
    expect({ fun: fit.fun, ...fit.params }).toEqual(near({ fun: dense.fun, ...dense.params }, 3));
  });

  test('in the band of a curve whose parameters are undetermined', async () => {
    const [fit, plain] = [await curveFit('y = a*b[g]*x', straight), await curveFit('y = b[g]*x', straight)];
    expect({ ...fit.band(straight).upper }).toEqual(near(plain.band(straight).upper));
  });

  test('in the test of whether the levels differ', async () => {
    const [pooled, fit] = [await curveFit(HILL.replaceAll('[g]', ''), plate), await curveFit(HILL, plate)];
    expect(compareFits(pooled, fit)).toEqual(near(compareFits(pooled, await byHand(HILL, plate, fit))));
  });
});

describe('with no start', () => {
  test('narrow peaks are found wherever each level has its own', async () => {
    const centre = (g) => 5 + ((g * 37) % 90);
    const data = table(
      40,
      steps(100),
      ({ g, x }, noise) => (2 + (g % 3)) * Math.exp(-(((x - centre(g)) / 1.5) ** 2)) + noise / 20,
    );
    const { params, warnings } = await curveFit('y = a[g]*exp(-((x - c[g])/w)^2) + level', data);
    const centres = Object.fromEntries(steps(40).map((g) => [`c[${g}]`, centre(g)]));
    expect({ ...params, warnings }).toMatchObject({ ...near(centres, 0), w: expect.closeTo(1.5, 1), warnings: [] });
  });

  test('all the levels are on one twin, and the other is warned of', async () => {
    const data = table(12, [0.25, 0.5, 1, 2, 3, 5, 8, 12, 24], ({ g, x }, noise) => {
      const [ka, ke] = [0.6 * 1.2 ** g, 0.05 * 1.1 ** (g % 5)];
      return ((10 * ka) / (ka - ke)) * (Math.exp(-ke * x) - Math.exp(-ka * x)) + noise / 20;
    });
    const model = 'y = d[g]*ka[g]/(ka[g] - ke[g])*(exp(-ke[g]*x) - exp(-ka[g]*x)) + c';
    const [{ params, warnings }, pooled] = [
      await curveFit(model, data),
      await curveFit(model.replaceAll('[g]', ''), data),
    ];
    const side = pooled.params.ka > pooled.params.ke;
    const sides = (values) => [...new Set(steps(12).map((g) => values[`ka[${g}]`] > values[`ke[${g}]`]))];
    expect([sides(params), warnings.map(({ code }) => code)]).toEqual([[side], ['twin']]);
    expect(sides(warnings[0].params)).toEqual([!side]);
  });

  test('so are those of two responses, with a second grouping column and a list of sigma', async () => {
    const [centre, peak] = [(g) => 5 + ((g * 37) % 50), ({ g, x }) => Math.exp(-((x - centre(g)) ** 2) / 2)];
    const data = table(12, steps(60), (row, noise) => 3 * peak(row) + row.h + noise / 20);
    data.z = data.x.map((x, i) => (i % 3 ? Math.sin(i) / 20 - peak({ g: data.g[i], x }) : NaN));
    const model = 'peak = exp(-((x - c[g])/w)^2); y = a*peak + level[h]; z = b*peak';
    const { params } = await curveFit(model, data, {}, { sigma: { y: data.x.map(() => 0.05), z: 0.05 } });
    expect(params).toMatchObject(near(Object.fromEntries(steps(12).map((g) => [`c[${g}]`, centre(g)])), 0));
  });

  test.each([
    ['a*exp(-k[g]*x) + b*exp(-m*x)', (k, x) => 3 * Math.exp(-k * x) + 2 * Math.exp(-x / 50)],
    ['b*exp(-m*x) + a*exp(-k[g]*x)', (k, x) => 3 * Math.exp(-k * x) + 2 * Math.exp(-x / 50)],
    [
      'a*(exp(-m*x) - exp(-k[g]*x))*k[g]/(k[g] - m)',
      (k, x) => (3 * (Math.exp(-x / 50) - Math.exp(-k * x)) * k) / (k - 0.02),
    ],
    [
      'a*k[g]/(k[g] - m)*(exp(-m*x) - exp(-k[g]*x))',
      (k, x) => (3 * (Math.exp(-x / 50) - Math.exp(-k * x)) * k) / (k - 0.02),
    ],
  ])('the grouped rate of %s is the one that differs', async (right, curve) => {
    const data = table(6, DOSES, ({ g, x }, noise) => curve(0.3 * 1.5 ** g, x) + noise / 100);
    expect((await curveFit(`y = ${right}`, data)).params).toMatchObject(near({ m: 0.02, 'k[0]': 0.3 }, 1));
  });

  test('waves that cancel when pooled get the slowest of their aliases', async () => {
    const data = table(24, steps(50), ({ g, x }, noise) => 3 * Math.sin(1.1 * x + (g * Math.PI) / 12) + noise / 10);
    expect((await curveFit('y = a[g]*sin(w*x + p[g])', data)).params.w).toBeCloseTo(1.1, 2);
  });

  test('each level has its own jump', async () => {
    const data = table(4, steps(20), ({ g, x }, noise) => (x > 4.5 + 3 * g ? 5 : 1) + noise / 10);
    const { params, reason } = await curveFit('y = ifelse(x < at[g], low, high)', data);
    expect([reason, steps(4).map((g) => Math.floor(params[`at[${g}]`]))]).toEqual(['converged', [4, 7, 10, 13]]);
  });
});

describe('many levels', () => {
  const many = table(1500, DOSES, (row, noise) => hill(row) + noise);

  test('are fitted to the same bits on any number of threads, and copied without their covariance', async () => {
    const [{ threads }, fits] = [runtime(), []];
    try {
      for (const count of [1, 3]) {
        setThreads(count);
        fits.push(structuredClone(await curveFit(HILL, many)));
      }
    } finally {
      setThreads(threads);
    }
    expect({ ...fits[0], elapsed: 0 }).toEqual({ ...fits[1], elapsed: 0 });
    expect([fits[0].dof, 'covariance' in fits[0], fits[0].params.n]).toEqual([11998, false, expect.closeTo(1.2, 1)]);
  });

  test('cost a function of them only the calls for those that it reads', async () => {
    const fit = await curveFit(HILL, many, { top: 100, ec50: 5, n: 1, base: 5 });
    let calls = 0;
    const ratio = fit.derive((params) => (calls++, params['ec50[1]'] / params['ec50[1499]']));
    expect([ratio, calls < 20]).toEqual([near(fit.derive('ec50[1]/ec50[1499]')), true]);
  });

  test('report progress, and stop at an abort with the best values so far', async () => {
    const [controller, seen] = [new AbortController(), []];
    const onProgress = ({ fun, params }) => seen.push([fun, params['ec50[7]']]) === 2 && controller.abort();
    const fit = await curveFit(
      HILL,
      many,
      { top: 50, ec50: 1, n: 2, base: 0 },
      { onProgress, signal: controller.signal },
    );
    expect([fit.reason, fit.stderr.top, fit.residuals.length]).toEqual(['aborted', NaN, 15000]);
    expect(fit.fun).toBeLessThanOrEqual(seen[1][0] * (1 + 1e-9));
  });

  test.each([{ maxTime: 1 }, { maxEvaluations: 2 }])('stop at %o', async (limit) => {
    expect((await curveFit(HILL, many, {}, limit)).reason).toBe(Object.keys(limit)[0]);
  });

  test('cannot be written out', async () => {
    await expect(curveFit(HILL, many, { n: { integer: true } })).rejects.toThrow(
      "each level of 'g' counts towards the limit of 200 parameters, and there are 3002",
    );
  });
});

describe('levels', () => {
  const names = ['__proto__', 'a]b', '', "5'-AMP #2"];
  const named = { ...plate, g: plate.g.map((g) => names[g]) };

  test('may be any text', async () => {
    const fit = await curveFit(`${HILL}; pec50 = -log10(ec50[g])`, named, { 'base[a]b]': { start: 6, fixed: true } });
    expect(fit.params['base[a]b]']).toBe(6);
    const [first, second, third, fourth] = names.map((name) => fit.params[`ec50[${name}]`]);
    expect(fit.derive(`ec50[__proto__] + ec50["a]b"] + ec50[] + ec50[5'-AMP #2]`).value).toBe(
      first + second + third + fourth,
    );
    expect(fit.derive('pec50[]').value).toBeCloseTo(-Math.log10(third), 12);
    expect(() => fit.derive('pec50')).toThrow("'pec50' differs from level to level: write pec50[");
    expect(() => fit.derive('ec50[zinc]')).toThrow("'ec50' has no level 'zinc'");
    expect(() => fit.predict({ x: [1, 1], g: ['', 'zinc'] })).toThrow(
      "columns.g[1] is 'zinc', which is not a level that was fitted",
    );
    expect(() => fit.invert(50)).toThrow('this model has one for each g');
  });

  test('are profiled by their parameter', async () => {
    const limits = await (await curveFit(HILL, plate)).profile(0.95, { parameters: ['ec50', 'base[1]'] });
    const found = Object.keys(limits).filter((name) => !Number.isNaN(limits[name][0]));
    expect(found.toSorted()).toEqual(['base[1]', 'ec50[0]', 'ec50[1]', 'ec50[2]', 'ec50[3]']);
  });

  test.each([
    ['a journal', {}, () => ({ journal: join(scratchFolder(), 'run.jsonl') }), {}],
    ['an integer', { n: { integer: true } }, () => ({}), { n: { start: 1, fixed: true } }],
  ])('are written out for %s', async (_, specs, options, same) => {
    const [fit, wanted] = [await curveFit(HILL, named, specs, options()), await curveFit(HILL, named, same)];
    expect(fit.params).toEqual(near(wanted.params, 3));
    expect({ ...fit.band(named).upper }).toEqual(near(wanted.band(named).upper, 3));
  });

  test('are saved with their errors', async () => {
    const solution = await fitCurve(HILL, named, {}, {}, PROGRAM);
    const formula = parseFormula(HILL, (name) => name in named);
    const saved = throughJson(savedCurve(formula, solution, Object.keys(named)));
    const { fitted, levels } = openCurve(saved);
    expect(levels.get('g').toSorted()).toEqual(names.toSorted());
    expect(band(fitted, named, 0.9, { prediction: true })).toEqual(
      solution.result.band(named, 0.9, { prediction: true }),
    );
    expect(() => openCurve({ ...saved, levels: {} })).toThrow('levels.g must be a list');
    saved.errors.own.seen[1].push(1);
    expect(() => openCurve(saved)).toThrow('the length of errors.own.seen[');
  });

  test('are told from the text alone', () => {
    const text = 'y = a[`the well`]*x + b[x]';
    expect([namesIn(text), groupingColumnsIn(text)]).toEqual([
      ['y', 'x'],
      ['the well', 'x'],
    ]);
  });

  test.each([
    ['y = a[drug]*x', plate, {}, "'drug' is not a column. Square brackets hold the column that groups a parameter"],
    ['y = a[g]*x + a', plate, {}, "'a' is a[g] elsewhere"],
    ['y[g] = a*x', plate, {}, 'only a parameter can be grouped'],
    ['y = a*x; b = 2*k[g]', plate, {}, "'k' is grouped, but no equation uses it"],
    ['y = a[g*x', plate, {}, 'Brackets are round'],
    ['y = a[g]*x', plate, { 'a[9]': 1 }, "no parameter 'a[9]', since 'g' has no level '9'"],
    ['y = a[g]*x', plate, { 'a[1]': { min: 2, max: 1 } }, "parameter 'a[1]' has an empty range"],
    ['y = a[g]*x', { ...plate, g: plate.g.with(7, null) }, {}, 'data.g[7] must be a string or a number'],
    ['y = a[g]*x', { ...plate, g: plate.g.slice(1) }, {}, 'the length of data.g must be 40'],
    ['y = a[g]*x', { ...plate, g: plate.g.with(7, '1') }, {}, "two parameters would be called 'a[1]'"],
    ['y = a[g]*x', { ...plate, x: plate.x.with(7, NaN) }, {}, 'data.x[7] must be finite'],
  ])('refuse %s, case %#', async (model, data, specs, message) => {
    await expect(curveFit(model, data, specs)).rejects.toThrow(message);
  });

  test('are refused by curveFitEach', async () => {
    await expect(curveFitEach('y = a[h]*x', plate, {}, { by: 'g' })).rejects.toThrow('only curveFit makes');
  });

  test("leave a message the data's own row", async () => {
    const { message } = await curveFit('y = a[g]/x', { ...plate, x: plate.x.with(7, 0) });
    expect(message).toContain('at index 7, where x = 0');
  });
});
