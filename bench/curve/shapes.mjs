// Curves of the kinds that people fit, with random parameters, units and noise.
import { Random } from '../../dist/support/random.js';
import { predict } from '../../dist/curve/predict.js';
import { openCurve } from '../../dist/curve/saved.js';

/** @typedef {(least: number, most: number) => number} Draw */
/** @typedef {{ x: number[], [name: string]: number | number[] }} Truth */

/** @type {(from: number, to: number, length: number) => number[]} */
const even = (from, to, length) => Array.from({ length }, (_, i) => from + ((to - from) * i) / (length - 1));

/** @type {(from: number, to: number, length: number) => number[]} */
const byRatios = (from, to, length) => even(Math.log(from), Math.log(to), length).map(Math.exp);

/** @type {(count: number, term: (i: number) => string) => string} */
const sumOf = (count, term) => Array.from({ length: count }, (_, i) => term(i + 1)).join(' + ');

/** @type {(count: number, u: Draw, X: number, Y: number) => Truth} */
function peaks(count, u, X, Y) {
  const each = even(1, count, count).flatMap((i) => [
    [`h${i}`, Y * u(0.3, 1)],
    [`m${i}`, X * (4 + (i - u(0.2, 0.8)) / count)],
    [`w${i}`, (X * u(0.05, 0.25)) / count],
  ]);
  return { x: even(4 * X, 5 * X, 600), c: Y * u(0, 2), ...Object.fromEntries(each) };
}

const [DAY, EPOCH] = [86_400, 1.7e9];

/**
 * Each has a formula, and its true parameters for a random draw and for units X and Y of the two axes.
 * @type {Record<string, [string, (u: Draw, X: number, Y: number) => Truth]>}
 */
// prettier-ignore
export const SHAPES = {
  decay: ['a*exp(-k*x) + c', (u, X, Y) => ({ x: even(0, X, 40), a: Y * u(-2, 2), k: u(1, 20) / X, c: Y * u(-50, 50) })],
  'two decays': ['a*exp(-x/s) + b*exp(-x/t) + c', (u, X, Y) => ({ x: even(0, X, 300), a: Y, s: X * u(0.01, 0.05), b: Y * u(0.3, 2), t: X * u(0.15, 0.4), c: Y })],
  'stretched decay': ['a*exp(-(x/t)^b)', (u, X, Y) => ({ x: even(0, X, 60), a: Y, t: X * u(0.05, 0.5), b: u(0.4, 2.5) })],
  'growth by year': ['a*exp(k*x)', (u, _, Y) => ({ x: even(1950, 2020, 71), a: Y * 1e-30, k: u(0.01, 0.08) })],
  'half-life': ['a*2^(-x/h) + c', (u, X, Y) => ({ x: even(0, X, 30), a: Y, h: X * u(0.05, 0.5), c: Y * u(0, 1) })],
  geometric: ['a*r^x', (u, _, Y) => ({ x: even(0, 500, 40), a: Y, r: u(0.98, 1.02) })],
  'log-linear': ['exp(a + b*x + c*x^2)', (u, X) => ({ x: even(0, X, 50), a: u(-20, 20), b: u(2, 8) / X, c: -u(3, 9) / X ** 2 })],
  Arrhenius: ['a*exp(-E/(8.314*x))', (u, _, Y) => ({ x: even(290, 380, 15), a: Y * 1e12, E: u(3e4, 1.2e5) })],
  dose: ['a*(exp(-k*x) - exp(-q*x))', (u, X, Y) => ({ x: even(0, X, 30), a: Y, k: u(1, 4) / X, q: u(10, 30) / X })],
  Planck: ['a/(x^5*(exp(b/x) - 1))', (u, X, Y) => ({ x: even(0.1 * X, 3 * X, 80), a: Y * X ** 5, b: X * u(1, 6) })],
  'power law': ['a*x^b + c', (u, X, Y) => ({ x: byRatios(X, 100 * X, 40), a: Y, b: u(-2, 3), c: 0 })],
  'shifted power': ['a*(x - s)^b', (u, X, Y) => ({ x: even(10 * X, 11 * X, 60), a: Y, s: X * u(9.7, 9.98), b: u(0.2, 0.7) })],
  'shifted log': ['a + b*log(x - s)', (u, X, Y) => ({ x: even(2 * X, 3 * X, 50), a: Y, b: Y, s: X * u(1.5, 1.99) })],
  saturation: ['v*x/(K + x)', (u, X, Y) => ({ x: byRatios(X / 30, 30 * X, 12), v: Y, K: X * u(0.2, 5) })],
  inhibition: ['v*x/(K + x + x^2/I)', (u, X, Y) => ({ x: byRatios(X / 30, 100 * X, 25), v: Y, K: X * u(0.2, 2), I: X * u(5, 30) })],
  Hill: ['d + (a - d)/(1 + (x/c)^n)', (u, X, Y) => ({ x: [0, ...byRatios(X / 1e3, X * 1e3, 23)], a: Y, d: Y * u(2, 9), c: X * 10 ** u(-1.5, 1.5), n: u(0.6, 3) })],
  'five-parameter logistic': ['d + (a - d)/(1 + (x/c)^n)^g', (u, X, Y) => ({ x: byRatios(X / 1e3, X * 1e3, 60), a: Y, d: Y * u(2, 9), c: X * 10 ** u(-1, 1), n: u(0.8, 2), g: u(0.4, 2) })],
  'logistic by date': ['c + L/(1 + exp(-k*(x - m)))', (u, _, Y) => ({ x: even(EPOCH, EPOCH + 200 * DAY, 100), c: Y, L: Y * u(1, 5), k: u(0.05, 0.5) / DAY, m: EPOCH + u(40, 160) * DAY })],
  Gompertz: ['a*exp(-b*exp(-k*x))', (u, X, Y) => ({ x: even(0, X, 40), a: Y, b: u(2, 50), k: u(5, 15) / X })],
  'two steps': ['c + a*erf((x - m)/s) + b*tanh((x - n)/t)', (u, X, Y) => ({ x: even(0, X, 200), c: Y, a: Y, m: X * u(0.1, 0.4), s: X * u(0.01, 0.1), b: -Y * u(0.3, 1), n: X * u(0.6, 0.9), t: X * u(0.01, 0.1) })],
  hinge: ['a + b*x + c*max(0, x - m)', (u, X, Y) => ({ x: even(0, X, 60), a: Y, b: Y / X, c: (-Y * u(1, 4)) / X, m: X * u(0.2, 0.8) })],
  plateau: ['min(a + b*x, c)', (u, X, Y) => ({ x: even(0, X, 50), a: Y, b: Y / X, c: Y * u(1.3, 1.8) })],
  'narrow peak': ['c + d*x + h*exp(-(x - m)^2/(2*w^2))', (u, X, Y) => ({ x: even(0, X, 20_000), c: Y, d: Y / X / 5, h: Y, m: X * u(0.1, 0.9), w: X * u(0.0003, 0.003) })],
  'dip at a high frequency': ['c - h/(1 + ((x - m)/w)^2)', (u, _, Y) => ({ x: even(5.1e9, 5.1001e9, 400), c: Y, h: Y / 2, m: 5.1e9 + u(1e4, 9e4), w: u(500, 5000) })],
  'log-normal peak': ['a/x*exp(-(log(x) - m)^2/(2*s^2))', (u, X, Y) => ({ x: even(X / 100, X, 100), a: Y, m: Math.log(X * u(0.1, 0.4)), s: u(0.1, 0.7) })],
  'pseudo-Voigt': ['c + h*(f/(1 + ((x - m)/w)^2) + (1 - f)*exp(-log(2)*((x - m)/w)^2))', (u, X, Y) => ({ x: even(X, 2 * X, 200), c: Y, h: Y, f: u(0.2, 0.8), m: X * u(1.2, 1.8), w: X * u(0.02, 0.1) })],
  resonance: ['a/sqrt((f^2 - x^2)^2 + (g*x)^2)', (u, X, Y) => ({ x: even(0, X, 150), a: Y, f: X * u(0.2, 0.8), g: X * u(0.02, 0.2) })],
  'three peaks': [`c + ${sumOf(3, (i) => `h${i}*exp(-((x - m${i})/w${i})^2)`)}`, (u, X, Y) => peaks(3, u, X, Y)],
  'seven lines': [`c + ${sumOf(7, (i) => `h${i}*w${i}^2/((x - m${i})^2 + w${i}^2)`)}`, (u, X, Y) => peaks(7, u, X, Y)],
  wave: ['a*sin(w*x + p) + c', (u, X, Y) => ({ x: even(0, X, 200), a: Y, w: u(5, 500) / X, p: u(-3, 3), c: 10 * Y })],
  'damped wave': ['a*exp(-x/t)*cos(2*pi*f*x + p) + c', (u, X, Y) => ({ x: even(0, X, 500), a: Y, t: X * u(0.05, 1), f: u(5, 100) / X, p: u(-3, 3), c: Y })],
  'season by date': ['c + d*x + a*sin(2*pi*(x - s)/T)', (u, _, Y) => ({ x: even(EPOCH, EPOCH + 3000 * DAY, 3001), c: Y, d: Y / 1e8, a: Y, s: EPOCH, T: u(7, 400) * DAY })],
  'uneven wave': ['a*sin(2*pi*x/T + p) + c', (u, _, Y) => ({ x: Array.from({ length: 120 }, () => 2_459_000 + u(0, 300)), a: Y, T: u(4, 40), p: 0, c: 12 * Y })],
  'long wave': ['a*sin(w*x + p) + c', (u, X, Y) => ({ x: even(0, X, 50_000), a: Y, w: u(100, 5000) / X, p: u(-3, 3), c: Y })],
  'three waves': [sumOf(3, (i) => `a${i}*sin(w${i}*x + p${i})`), (u, X, Y) => ({ x: even(0, X, 400), a1: Y, w1: u(10, 100) / X, p1: 1, a2: Y / 2, w2: u(110, 300) / X, p2: 2, a3: Y / 4, w3: u(310, 900) / X, p3: -1 })],
  chirp: ['a*sin(w*x + r*x^2 + p)', (u, X, Y) => ({ x: even(0, X, 300), a: Y, w: u(10, 60) / X, r: u(10, 60) / X ** 2, p: u(-3, 3) })],
  diffraction: ['a*(sin(k*(x - m))/(k*(x - m)))^2 + c', (u, X, Y) => ({ x: even(-X, X, 200), a: Y, k: u(5, 30) / X, m: X * u(-0.3, 0.3), c: Y / 10 })],
};

/** The noise's standard deviation, as a share of the curve's range. */
const NOISE = 0.01;

/** @param {string} name @param {number} seed */
export function instanceOf(name, seed) {
  const random = new Random(seed, Object.keys(SHAPES).indexOf(name));
  /** @type {Draw} */
  const u = (least, most) => least + (most - least) * random.uniform();
  const [right, draw] = SHAPES[name];
  const { x: list, ...rest } = draw(u, 10 ** u(-9, 9), 10 ** u(-12, 12));
  const [formula, x, truth] = [`y = ${right}`, Float64Array.from(list), /** @type {Record<string, number>} */ (rest)];
  const exact = predict(openCurve({ formula, params: truth }).fitted.curve, { x });
  const sorted = exact.toSorted();
  const noise = NOISE * (sorted[x.length - 1] - sorted[0]);
  return { formula, truth, data: { x, y: exact.map((value) => value + noise * random.normal()) } };
}
