import { compareFits, curveFit } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { near } from '../search/helpers.mjs';

const x = [1, 2, 3, 4, 5, 6, 7, 8];
const counts = [1, 0, 2, 1, 3, 5, 9, 14];
const LOGISTIC = '1/(1 + exp(-(a + b*x)))';
const logistic = (at, { a, b }) => 1 / (1 + Math.exp(-(a + b * at)));
const sum = (values) => values.reduce((a, b) => a + b);
const logFactorial = (n) => (n > 1 ? Math.log(n) + logFactorial(n - 1) : 0);
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

describe('a constant has the estimate, the error and the likelihood of the textbooks', () => {
  const [y, mean] = [counts, sum(counts) / 8];

  test('poisson', async () => {
    const { params, stderr, logLikelihood, aic, aicc, bic } = await curveFit('m', { y }, {}, { family: 'poisson' });
    const wanted = sum(y.map((count) => count * Math.log(mean) - mean - logFactorial(count)));
    expect([params.m, stderr.m, logLikelihood]).toEqual(near([mean, Math.sqrt(mean / 8), wanted], 7));
    expect([aic, aicc, bic]).toEqual(
      near(
        [2, 2 + 4 / 6, Math.log(8)].map((penalty) => penalty - 2 * wanted),
        7,
      ),
    );
  });

  test('binomial', async () => {
    const { params, stderr, logLikelihood } = await curveFit('p', { y }, {}, { family: 'binomial', trials: 14 });
    const p = mean / 14;
    const terms = y.map(
      (k) => logFactorial(14) - logFactorial(k) - logFactorial(14 - k) + k * Math.log(p) + (14 - k) * Math.log(1 - p),
    );
    expect([params.p, stderr.p, logLikelihood]).toEqual(near([p, Math.sqrt((p * (1 - p)) / 112), sum(terms)], 7));
  });

  test.each(['gamma', 'quasipoisson', 'gaussian'])('%s', async (family) => {
    const { params, stderr } = await curveFit('m', { y: x }, {}, { family });
    expect([params.m, stderr.m]).toEqual(near([4.5, Math.sqrt(6 / 8)], 7));
  });

  test('gaussian, with a known sigma', async () => {
    const { logLikelihood } = await curveFit('m', { y: [1, 3] }, {}, { sigma: [2, 2], absoluteSigma: true });
    expect(logLikelihood).toBeCloseTo(-Math.log(8 * Math.PI) - 0.25, 9);
  });
});

test('a start whose means are impossible is brought into their range', async () => {
  const fitFrom = (start) => curveFit('a + b*x', { x, y: counts }, start, { family: 'poisson' });
  expect([...(await fitFrom({ a: -50, b: 1 })).x]).toEqual(near((await fitFrom({ a: 1, b: 1 })).x, 6));
});

test('zeros can draw a mean to 0, which is an edge', async () => {
  const fit = await curveFit('a + b*x', { x, y: [0, 0, 0, 1, 3, 5, 9, 14] }, {}, { family: 'poisson' });
  expect([fit.success, codesOf(fit), ...fit.x]).toEqual([true, ['edge'], ...near([-8 / 7, 8 / 7], 6)]);
});

test('a background that no row shows is 0, with an upper limit', async () => {
  const y = Array.from({ length: 100 }, (_, i) => [1, 4, 9, 4, 1][i - 60] ?? 0);
  const fit = await curveFit('a*gaussian(x, c, s) + b', { x: [...y.keys()], y }, {}, { family: 'poisson' });
  const { b } = await fit.profile();
  expect([fit.success, codesOf(fit), fit.params.b, ...b]).toEqual([true, ['edge'], ...near([0, 0, 0.02], 2)]);
});

describe.each([LOGISTIC, logistic])('separation is a runaway (%#)', (model) => {
  test.each([[[0, 0, 0, 0, 5, 5, 5, 5]], [[0, 0, 0, 3, 5, 5, 5, 5]]])('%j', async (y) => {
    const fit = await curveFit(model, { x, y }, { a: 0, b: 0 }, { family: 'binomial', trials: 5 });
    expect([fit.reason, codesOf(fit)]).toEqual(['unbounded', ['runaway', 'undetermined']]);
    expect((await fit.profile()).b.ends).toEqual(['crossing', 'open']);
  });
});

test('overdispersion is warned of, and a quasi family allows for it', async () => {
  const fitAs = (family, y) => curveFit('exp(a + b*x)', { x, y }, {}, { family });
  const wild = [1, 30, 0, 1, 63, 5, 90, 14];
  const [strict, quasi] = [await fitAs('poisson', wild), await fitAs('quasipoisson', wild)];
  expect([strict, quasi, await fitAs('poisson', counts)].map(codesOf)).toEqual([['overdispersed'], [], []]);
  const pearson = sum(strict.predict(x).map((mean, i) => (mean - wild[i]) ** 2 / mean));
  expect([quasi.stderr.b / strict.stderr.b, quasi.aic]).toEqual([expect.closeTo(Math.sqrt(pearson / 6), 6), NaN]);
});

test.each([
  ['a*x', counts.with(3, -1), { family: 'poisson' }, 'y at index 3 must be a count, 0 or more'],
  [logistic, counts, { family: 'binomial', trials: 10 }, /data.y\[7\] must be .* trials, which is 10/],
  [LOGISTIC, x.map((at) => at / 10), { family: 'binomial', trials: 10 }, 'must be a count of successes'],
  ['a*x', counts, { family: 'gamma' }, 'y at index 1 must be above 0'],
  ['a*(x - 4.5)', counts, { family: 'poisson' }, 'the model must be above 0, and no parameters were found'],
  [(at, { a, b }) => -(a * a) - b * b - at, counts, { family: 'poisson' }, 'the model must be above 0'],
  ['a*x', counts, { family: 'poisson', sigma: 2 }, "sigma cannot be used with family 'poisson'"],
  ['a*x', counts, { trials: 5 }, 'trials has no effect'],
  [LOGISTIC, counts, { family: 'binomial', trials: 'N' }, "trials names 'N', which is not a column"],
])('%s is refused (%#)', async (model, y, options, complaint) => {
  await expect(curveFit(model, { x, y }, typeof model === 'string' ? {} : { a: 1, b: 1 }, options)).rejects.toThrow(
    complaint,
  );
});

describe('compareFits', () => {
  const data = { x, y: counts };

  test("gives the F of one more term, which is the square of that term's t", async () => {
    const [line, bent] = [await curveFit((at, { a }) => a * at, data, { a: 1 }), await curveFit('a*x + c*x^2', data)];
    const { statistic, dof, p } = compareFits(line, bent);
    expect([statistic, dof, bent.intervals(1 - p).c[0]]).toEqual(near([(bent.params.c / bent.stderr.c) ** 2, 1, 0], 6));
  });

  test('gives the likelihood ratio where the dispersion is known', async () => {
    const [flat, rising] = await Promise.all(
      ['m', 'exp(a + b*x + c*x^2)'].map((model) => curveFit(model, data, {}, { family: 'poisson' })),
    );
    const { statistic, dof, p } = compareFits(flat, rising);
    expect([statistic, dof, Math.log(p)]).toEqual(
      near([2 * (rising.logLikelihood - flat.logLikelihood), 2, -statistic / 2], 7),
    );
  });

  test.each([
    ['same data', 'a*x + c', { x, y: counts.with(2, 2.001) }],
    ['same data', 'a*x + c', { x: x.slice(1), y: counts.slice(1) }],
    ['same data', 'sqrt(y) = a*x + c', data],
    ['same data', 'a*x + c', data, { sigma: 2 }],
    ['same family', 'a*x + c', data, { family: 'poisson' }],
    ['robust', 'a*x + c', data, { robust: 'huber' }],
    ['more parameters', 'a*x^2', data],
    ['fits worse', 'a + b*sin(x)', data],
    ['ended before', 'a*x + c', data, { signal: AbortSignal.abort() }],
  ])('refuses, for "%s": %s (%#)', async (complaint, model, other, options) => {
    const [simpler, fuller] = [await curveFit('a*x', data), await curveFit(model, other, {}, options)];
    expect(() => compareFits(simpler, fuller)).toThrow(complaint);
  });
});
