import { join } from 'node:path';
import { compareFits, curveFit } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { PROGRAM } from '../../dist/curve/caller.js';
import { fitCurve } from '../../dist/curve/curve-fit.js';
import { band } from '../../dist/curve/bands.js';
import { openCurve, savedCurve } from '../../dist/curve/saved.js';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { near, throughJson } from './helpers.mjs';

const [RE, IM] = ['R0 + R/(1 + (w*tau)^2)', '-R*w*tau/(1 + (w*tau)^2)'];
const MODEL = `re = ${RE}; im = ${IM}`;
const w = Array.from({ length: 20 }, (_, i) => 10 ** (i / 5));
const re = w.map((at, i) => 10 + 100 / (1 + (at / 100) ** 2) + 0.3 * Math.sin(7 * i));
const im = w.map((at, i) => (i % 6 === 2 ? NaN : -at / (1 + (at / 100) ** 2) + 0.1 * Math.cos(11 * i)));
const data = { w, re, im };

const measured = (values) => values.filter((_, i) => !Number.isNaN(im[i]));
const stacked = { w: [...w, ...measured(w)], y: [...re, ...measured(im)], part: [...w.map(() => 0), ...measured(w)] };
const byHand = (options) =>
  curveFit(`y = ifelse(part == 0, ${RE}, ${IM})`, stacked, { R0: 9, R: 90, tau: 0.02 }, options);
describe('several responses', () => {
  test.each([
    ['plainly', {}, {}],
    [
      'with a sigma for each',
      { sigma: { re: 0.3, im: w.map(() => 0.1) } },
      { sigma: stacked.part.map((part) => (part ? 0.1 : 0.3)) },
    ],
    ['robustly', { robust: 'huber', robustScale: 0.1 }, { robust: 'huber', robustScale: 0.1 }],
  ])('are fitted %s as their stacked rows are', async (_, options, same) => {
    const [fit, wanted] = [await curveFit(MODEL, data, {}, options), await byHand(same)];
    expect(fit).toMatchObject({
      params: near(wanted.params),
      stderr: near(wanted.stderr),
      dof: wanted.dof,
      warnings: [],
    });
    expect({ ...fit.residuals }).toEqual(near(wanted.residuals));
    expect({ ...(await fit.profile()).R }).toEqual(near((await wanted.profile()).R));
  });

  test('can have a journal', async () => {
    const fit = await curveFit(MODEL, data, {}, { journal: join(scratchFolder(), 'run.jsonl') });
    expect(fit.params).toEqual(near((await byHand()).params));
  });

  test('give predictions and bands by response, and cannot be inverted', async () => {
    const [fit, wanted] = [await curveFit(MODEL, data), await byHand()];
    expect(fit.predict([50]).im[0]).toBeCloseTo(wanted.predict({ w: [50], part: [1] })[0], 5);
    const { upper } = wanted.band({ w: [50, 50], part: [0, 1] }, 0.9, { prediction: true, sigma: [2, 3] });
    const bands = fit.band({ w: [50] }, 0.9, { prediction: true, sigma: { re: 2, im: 3 } });
    expect({ ...[bands.re.upper[0], bands.im.upper[0]] }).toEqual(near(upper));
    expect(() => fit.invert(50)).toThrow('only a curve of one response can be inverted, and this model has re, im');
  });

  test.each(['gaussian', 'poisson'])("have an r2 about each one's own mean, under family %s", async (family) => {
    const counts = { a: [3, 5, 4, NaN], b: [100, 120, 90, 111] };
    const fit = await curveFit('a = m; b = n', counts, {}, { family });
    expect([fit.params, fit.r2]).toEqual([near({ m: 4, n: 105.25 }), expect.closeTo(0, 9)]);
  });

  test('are compared whatever the order of their equations', async () => {
    const [simpler, fuller] = [await curveFit(MODEL, data), await curveFit(`im = c + ${IM}; re = ${RE}`, data)];
    expect(compareFits(simpler, fuller).dof).toBe(1);
  });

  test('need a column only in the rows that read it', async () => {
    const fit = await curveFit('a = k*s; b = k*t', { s: [1, 2, NaN], a: [2, 4, NaN], t: [NaN, 1, 3], b: [NaN, 2, 6] });
    expect([fit.params.k, fit.dof]).toEqual([expect.closeTo(2, 12), 3]);
  });

  test.each([
    [MODEL, { ...data, im: im.with(9, Infinity) }, {}, 'data.im[9] must be finite'],
    [MODEL, { ...data, im: im.with(9, null) }, {}, 'data.im[9] must be a number'],
    [MODEL, { ...data, w: w.slice(1) }, {}, 'the length of data.re must be 19'],
    [MODEL, data, { sigma: { re: 1, im: w.with(9, 0) } }, 'sigma.im[9] must be a finite number above 0'],
    [MODEL, data, { sigma: { re: 1 } }, "sigma has nothing for the response 'im'"],
    [MODEL, data, { sigma: { re: 1, img: 1 } }, "sigma names 'img', which is not a response"],
    [MODEL, { ...data, im: im.map(Math.abs).with(9, -1) }, { family: 'poisson' }, 'for im at index 9 must be a count'],
    [MODEL, { w: [1], re: [NaN], im: [NaN] }, {}, 'every response is NaN in every row'],
    ['re = a*w; re = b*w', data, {}, "this is a second equation for 're'"],
    ['re = a*w; imm = b*w', data, {}, "'imm' is not a column: did you mean 'im'?"],
  ])('refuse bad input, case %#', async (model, columns, options, message) => {
    await expect(curveFit(model, columns, {}, options)).rejects.toThrow(message);
  });

  test('name the row in which the model is not finite', async () => {
    const { message } = await curveFit('re = a*w; im = a/(w - 10)', data);
    expect(message).toMatch(/for im at index 5, where w = 10\./);
  });

  test('are saved and opened again', async () => {
    const options = { sigma: { re: 0.3, im: 'w' } };
    const solution = await fitCurve(MODEL, data, {}, options, PROGRAM);
    const { formula } = openCurve({ formula: MODEL, params: solution.result.params });
    const { curves } = openCurve(throughJson(savedCurve(formula, solution, Object.keys(data))));
    const bands = [...curves].map(([name, fitted]) => [name, band(fitted, { w }, 0.9, { prediction: true })]);
    expect(Object.fromEntries(bands)).toEqual(solution.result.band({ w }, 0.9, { prediction: true }));
  });
});
