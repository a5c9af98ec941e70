// The 24 noiseless BBOB functions, from their definitions: Hansen, Finck, Ros and Auger, INRIA report RR-6829 (2009).
// Instances are drawn as in COCO, so they are those that the peers get. Only points in the box [-5, 5] are provided for.
import { dot, range, times, vector } from '../../dist/linalg/dense.js';

/** @typedef {Float64Array} V */
/** @typedef {(x: V) => number} Loss */

const { abs, cos, exp, floor, log, max, min, PI, round, sign, sin, sqrt } = Math;

/** Park and Miller's generator behind a Bays-Durham shuffle. @type {(count: number, seed: number) => V} */
function uniform(count, seed) {
  const next = () => (seed = (16807 * seed) % 2147483647);
  const table = range(40).map(next).reverse();
  let [last] = table;
  return vector(count, () => {
    const slot = floor(last / 67108865);
    [last, table[slot]] = [table[slot], next()];
    return last / 2147483647;
  });
}

/** @type {(count: number, seed: number) => V} */
function normal(count, seed) {
  const u = uniform(2 * count, seed);
  return vector(count, (i) => sqrt(-2 * log(u[i])) * cos(2 * PI * u[count + i]));
}

/** @type {(n: number, seed: number) => (x: V) => V} */
function rotation(n, seed) {
  const entries = normal(n * n, seed);
  /** @type {V[]} */
  const basis = [];
  for (const i of range(n)) {
    const v = basis.reduce((v, b) => v.map((e, j) => e - dot(v, b) * b[j]), entries.slice(i * n, i * n + n));
    basis.push(v.map((e) => e / sqrt(dot(v, v))));
  }
  const rows = range(n).map((j) => vector(n, (i) => basis[i][j]));
  return (x) => times(rows, x);
}

/** @type {(count: number, term: (i: number) => number) => number} */
function sum(count, term) {
  let total = 0;
  for (let i = 0; i < count; i++) total += term(i);
  return total;
}

/** @type {(x: V, entry: (value: number, i: number) => number) => V} */
const map = (x, entry) => vector(x.length, (i) => entry(x[i], i));

/** @param {number} x */
function oscillate(x) {
  const [h, a, b] = x > 0 ? [log(x), 10, 7.9] : [log(-x), 5.5, 3.1];
  return x && sign(x) * exp(h + 0.049 * (sin(a * h) + sin(b * h)));
}

/** @type {(count: number, seed: number) => number[]} */
function permutation(count, seed) {
  const keys = uniform(count, seed);
  return range(count).sort((a, b) => keys[a] - keys[b]);
}

/**
 * A function less its minimum, and the constant that the instance adds to it.
 * @type {(id: number, instance: number, n: number) => { gap: Loss, least: number }}
 */
export function bbob(id, instance, n) {
  const seed = (id === 4 || id === 18 ? id - 1 : id) + 1e4 * instance;
  const [Q, R] = [rotation(n, seed), rotation(n, seed + 1e6)];
  const drawn = uniform(n, id === 12 ? seed + 1e6 : seed).map((u) => (8 * floor(1e4 * u)) / 1e4 - 4 || -1e-5);
  const optimum = map(drawn, (e, i) => (id === 8 ? 0.75 * e : id === 4 && i % 2 === 0 ? abs(e) : e));
  const ramp = (/** @type {number} */ i) => i / (n - 1);
  const shift = (/** @type {V} */ x) => map(x, (e, i) => e - optimum[i]);
  const wavy = (/** @type {V} */ x) => map(x, oscillate);
  /** @type {(condition: number, x: V) => V} */
  const stretch = (condition, x) => map(x, (e, i) => e * condition ** (ramp(i) / 2));
  /** @type {(beta: number, x: V) => V} */
  const skew = (beta, x) => map(x, (e, i) => (e > 0 ? e ** (1 + beta * ramp(i) * sqrt(e)) : e));
  const squares = (/** @type {V} */ z) => dot(z, z);
  const tail = (/** @type {V} */ z) => sum(n - 1, (i) => z[i + 1] ** 2);
  const ripples = (/** @type {V} */ z) => 10 * sum(n, (i) => 1 - cos(2 * PI * z[i]));
  const rastrigin = (/** @type {V} */ z) => ripples(z) + squares(z);
  /** @type {(z: V, offset: number, outer?: (term: number) => number) => number} */
  const rosenbrock = (z, offset, outer = (term) => term) =>
    sum(n - 1, (i) => outer(100 * ((z[i] + offset) ** 2 - z[i + 1] - offset) ** 2 + (z[i] + offset - 1) ** 2));
  const weierstrass = (/** @type {number} */ t) => sum(12, (k) => cos(2 * PI * 3 ** k * (t + 0.5)) / 2 ** k);

  /** @type {(condition: number) => Loss} */
  const schaffer = (condition) => (x) => {
    const z = stretch(condition, Q(skew(0.5, R(shift(x)))));
    const term = (/** @type {number} */ s) => s ** 0.25 * (1 + sin(50 * s ** 0.1) ** 2);
    return (sum(n - 1, (i) => term(z[i] ** 2 + z[i + 1] ** 2)) / (n - 1)) ** 2;
  };

  /** @type {(count: number, spread: number, first: number) => Loss} */
  const gallagher = (count, spread, first) => {
    const places = uniform(n * count, seed).map((u) => spread * (10 * u - 5));
    const conditions = [first, ...permutation(count - 1, seed).map((j) => 1000 ** (j / (count - 2)))];
    const peaks = conditions.map((condition, k) => ({
      centre: Q(places.slice(k * n, k * n + n).map((e) => (k === 0 ? 0.8 * e : e))),
      weights: permutation(n, seed + 1e3 * k).map((j) => condition ** (ramp(j) - 0.5) / (2 * n)),
      height: log(k === 0 ? 10 : 1.1 + (8 * (k - 1)) / (count - 2)),
    }));
    return (x) => {
      const z = Q(x);
      let top = -Infinity;
      for (const { centre, weights, height } of peaks) {
        let level = height;
        for (let i = 0; i < n; i++) level -= weights[i] * (z[i] - centre[i]) ** 2;
        top = max(top, level);
      }
      return oscillate(10 - exp(top)) ** 2;
    };
  };

  const [coins, sides] = [uniform(n, seed).map((u) => sign(u - 0.5)), normal(n, seed).map(sign)];
  /** @type {Loss[]} */
  const gaps = [
    (x) => squares(shift(x)),
    (x) => squares(stretch(1e6, wavy(shift(x)))),
    (x) => rastrigin(stretch(10, skew(0.2, wavy(shift(x))))),
    (x) => rastrigin(map(stretch(10, wavy(shift(x))), (e, i) => (e > 0 && i % 2 === 0 ? 10 * e : e))),
    (x) => sum(n, (i) => 10 ** ramp(i) * (5 - sign(optimum[i]) * x[i])),
    (x) => oscillate(squares(map(R(stretch(10, Q(shift(x)))), (e, i) => (e * optimum[i] > 0 ? 100 * e : e)))) ** 0.9,
    (x) => {
      const z = stretch(10, Q(shift(x)));
      const steps = map(z, (e) => (abs(e) > 0.5 ? round(e) : round(10 * e) / 10));
      return 0.1 * max(1e-4 * abs(z[0]), squares(stretch(100, R(steps))));
    },
    (x) => rosenbrock(shift(x), 1),
    (x) => rosenbrock(Q(x), 0.5),
    (x) => squares(stretch(1e6, wavy(R(shift(x))))),
    (x) => squares(map(wavy(R(shift(x))), (e, i) => (i === 0 ? 1e3 * e : e))),
    (x) => squares(map(R(skew(0.5, R(shift(x)))), (e, i) => (i === 0 ? e : 1e3 * e))),
    (x) => {
      const z = R(stretch(10, Q(shift(x))));
      return z[0] ** 2 + 100 * sqrt(tail(z));
    },
    (x) => sqrt(squares(map(R(shift(x)), (e, i) => abs(e) ** (1 + 2 * ramp(i))))),
    (x) => rastrigin(R(stretch(10, Q(skew(0.2, wavy(R(shift(x)))))))),
    (x) => {
      const z = R(stretch(0.01, Q(wavy(R(shift(x))))));
      return 10 * (sum(n, (i) => weierstrass(z[i])) / n - weierstrass(0)) ** 3;
    },
    schaffer(10),
    schaffer(1000),
    (x) => 10 + (10 * rosenbrock(Q(x), 0.5, (term) => term / 4000 - cos(term))) / (n - 1),
    (x) => {
      const best = 4.2096874633;
      const y = map(x, (e, i) => 2 * coins[i] * e - best);
      const chained = map(y, (e, i) => e + (i > 0 ? y[i - 1] / 4 : 0));
      const z = map(stretch(10, chained), (e) => 100 * (e + best));
      return (
        (418.9828872724339 + sum(n, (i) => max(0, abs(z[i]) - 500) ** 2 - (z[i] * sin(sqrt(abs(z[i])))) / n)) / 100
      );
    },
    gallagher(101, 1, sqrt(1000)),
    gallagher(21, 0.98, 1000),
    (x) => {
      const teeth = (/** @type {number} */ t) => {
        let total = 0;
        for (let scale = 2; scale <= 2 ** 32; scale *= 2) total += abs(scale * t - round(scale * t)) / scale;
        return total;
      };
      const product = R(stretch(100, Q(shift(x)))).reduce((product, e, i) => product * (1 + (i + 1) * teeth(e)), 1);
      return (10 / n ** 2) * (product ** (10 / n ** 1.2) - 1);
    },
    (x) => {
      const y = map(x, (e, i) => 2 * sides[i] * e - 2.5);
      const s = 1 - 0.5 / (sqrt(n + 20) - 4.1);
      const decoy = n + s * sum(n, (i) => (y[i] + 2.5 + sqrt(5.25 / s)) ** 2);
      return min(squares(y), decoy) + ripples(R(stretch(100, Q(y))));
    },
  ];
  const least = round((1e4 * normal(1, seed)[0]) / normal(1, seed + 1)[0]) / 100;
  return { gap: gaps[id - 1], least: max(-1000, min(1000, least)) };
}
