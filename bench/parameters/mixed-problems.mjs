import { Random } from '../../dist/support/random.js';

/** @typedef {{ start: import('madam-opt').NamedStart, loss: (params: Record<string, any>) => number }} Problem */

/** The searches are compared after so many evaluations, by their medians over these seeds. */
export const BUDGETS = [100, 300];
export const SEEDS = [1, 2, 3, 4, 5];

const { PI, abs, ceil, cos, exp, hypot, log, log10, log2, max, min, sin, sqrt, tanh } = Math;

/** @type {(min: number, max: number, log?: boolean) => import('madam-opt').NumberParameter} */
const real = (min, max, log = false) => ({ min, max, log });
/** @type {typeof real} */
const whole = (min, max, log = false) => ({ min, max, log, integer: true });
/** @param {string} text */
const oneOf = (text) => ({ choices: text.split(' ') });
/** @type {(n: number, term: (i: number) => number) => number} */
const sum = (n, term) => Array.from({ length: n }, (_, i) => term(i)).reduce((a, b) => a + b, 0);

const random = new Random(7);
const wave = (/** @type {number} */ x) => sin(5 * x) + x * x;
const observations = Array.from({ length: 40 }, () => 2 * random.uniform() - 1).map((x) => [
  x,
  wave(x) + 0.3 * random.normal(),
]);

/** @type {Record<string, (u: number) => number>} */
const kernels = {
  box: (u) => Number(u < 1),
  gauss: (u) => exp(-u * u),
  cauchy: (u) => 1 / (1 + u * u),
  tent: (u) => max(0, 1 - u),
};

/** @type {Record<string, (t: number) => number>} */
const shapes = {
  logistic: (t) => 1 / (1 + exp(-t)),
  gompertz: (t) => exp(-exp(-t)),
  arctan: (t) => 0.5 + Math.atan(t) / PI,
};

/** Every parameter has a range and no start, so that both searches are told the same. @type {Record<string, Problem>} */
export const mixed = {
  'advection solver': {
    start: {
      cells: whole(10, 5000, true),
      courant: real(0.01, 1.5),
      viscosity: real(1e-9, 1, true),
      scheme: oneOf('upwind central weno'),
    },
    loss({ cells, courant, viscosity, scheme }) {
      const [order, work, limit] =
        { upwind: [1, 1, 1], central: [2, 1.5, 0.6], weno: [3, 9, 0.9] }[String(scheme)] ?? [];
      const wiggles = scheme === 'central' ? 1e-6 / (viscosity * cells + 1e-6) : 0;
      const error =
        (8 / cells) ** order + (courant / cells) ** 2 + 30 * viscosity + wiggles + max(0, courant - limit) ** 2;
      return 1e4 * error + (1e-6 * work * cells ** 2) / courant;
    },
  },
  'kernel smoother': {
    start: {
      neighbours: whole(1, 40),
      width: real(1e-3, 10, true),
      shrink: real(1e-6, 10, true),
      kernel: oneOf('box gauss cauchy tent'),
    },
    loss: ({ neighbours, width, shrink, kernel }) =>
      sum(25, (i) => {
        const at = i / 12.5 - 0.96;
        const near = observations.toSorted(([a], [b]) => abs(a - at) - abs(b - at));
        const weight = (/** @type {number} */ j) => kernels[kernel](abs(near[j][0] - at) / width);
        return (sum(neighbours, (j) => weight(j) * near[j][1]) / (shrink + sum(neighbours, weight)) - wave(at)) ** 2;
      }),
  },
  'growth curve': {
    start: {
      top: real(0, 20),
      rate: real(0.01, 10, true),
      delay: whole(0, 60),
      floor: real(-5, 5),
      shape: oneOf('logistic arctan gompertz'),
    },
    loss: ({ top, rate, delay, floor, shape }) =>
      sum(
        30,
        (i) =>
          (floor +
            top * shapes[shape](rate * (2 * i - delay)) -
            1 -
            7 * shapes.gompertz(0.15 * (2 * i - 17)) -
            0.05 * sin(i * i)) **
          2,
      ),
  },
  'gear train': {
    start: { a: whole(12, 60), b: whole(12, 60), c: whole(12, 60), d: whole(12, 60) },
    loss: ({ a, b, c, d }) => (1 / 6.931 - (a * b) / (c * d)) ** 2,
  },
  'vessel from stock plate, with penalties': {
    start: { shell: whole(1, 99), head: whole(1, 99), r: real(10, 200), l: real(10, 200) },
    loss({ shell, head, r, l }) {
      const [s, h] = [shell / 16, head / 16];
      const broken = [0.0193 * r - s, 0.00954 * r - h, 1 - (PI * r * r * (l + (4 / 3) * r)) / 1_296_000];
      return (
        0.6224 * s * r * l +
        1.7781 * h * r * r +
        s * s * (3.1661 * l + 19.84 * r) +
        1e5 * sum(3, (j) => max(0, broken[j]))
      );
    },
  },
  'noisy training run': {
    start: {
      rate: real(1e-6, 1, true),
      decay: real(1e-8, 0.1, true),
      dropout: real(0, 0.8),
      layers: whole(1, 12),
      units: whole(8, 1024, true),
      batch: whole(8, 512, true),
      optimizer: oneOf('sgd adam rmsprop'),
      activation: oneOf('tanh relu gelu'),
    },
    loss({ rate, decay, dropout, layers, units, batch, optimizer, activation }) {
      const [bestRate, handicap] =
        { sgd: [-1.2, 0.02], adam: [-3.3, 0], rmsprop: [-3.8, 0.03] }[String(optimizer)] ?? [];
      const mistuned = log10(rate) - bestRate - 0.5 * log10(batch / 64);
      const capacity = log2(layers * units);
      const overfit = 0.02 * max(0, capacity - 7) * exp(-4 * dropout - 300 * decay);
      const depth = { tanh: 0.012, relu: 0.004, gelu: 0.003 }[String(activation)] ?? 0;
      const noise = new Random(Math.floor(1e9 * (mistuned + capacity + dropout + log(decay) + depth))).normal();
      return (
        handicap +
        0.6 * tanh(mistuned ** 2 / 4) +
        2 * exp(-capacity / 3) +
        overfit +
        0.2 * dropout ** 2 +
        5 * decay +
        depth * layers +
        0.01 * log2(batch / 48) ** 2 +
        0.001 * noise
      );
    },
  },
  'cluster throughput': {
    start: {
      workers: whole(1, 64),
      chunk: whole(1, 4096, true),
      prefetch: whole(0, 16),
      cache: real(0.01, 0.95),
      codec: oneOf('none lz4 zstd gzip'),
      layout: oneOf('rows columns'),
    },
    loss({ workers, chunk, prefetch, cache, codec, layout }) {
      const [size, decode] = { none: [1, 0], lz4: [0.5, 0.3], zstd: [0.3, 0.8], gzip: [0.33, 3] }[String(codec)] ?? [];
      const reading =
        (40 * size * (layout === 'columns' && codec !== 'none' ? 0.6 : 1) * (1 - cache) ** 2) / sqrt(1 + prefetch);
      const computing = (ceil(20_000 / chunk / workers) * (chunk * (2 + decode) + 30)) / 200;
      return (
        hypot(reading, computing) + 0.1 * workers + 40 * max(0, cache + (workers * chunk * (1 + prefetch)) / 1e5 - 0.8)
      );
    },
  },
  'Rosenbrock, half integer': {
    start: Object.fromEntries([0, 1, 2, 3, 4, 5].map((i) => [i, i % 2 ? whole(-20, 30) : real(-2, 3)])),
    loss(params) {
      const x = Object.values(params).map((value, i) => (i % 2 ? value / 10 : value));
      return sum(5, (i) => 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2);
    },
  },
  'Ackley, shifted by a choice': {
    start: {
      a: real(-10, 10),
      b: real(-10, 10),
      m: whole(-20, 20),
      n: whole(-20, 20),
      site: oneOf('north east south west'),
    },
    loss({ a, b, m, n, site }) {
      const k = ['north', 'east', 'south', 'west'].indexOf(site);
      const z = [a - 4 * cos(k + 1), b - 4 * sin(2 * k + 1), (m - 7 + 3 * k) / 2, (n + 9) / 2];
      return [1, 2, 0, 3][k] + 20 + Math.E - 20 * exp(-0.1 * hypot(...z)) - exp(sum(4, (i) => cos(2 * PI * z[i])) / 4);
    },
  },
  'coupled ellipsoid': {
    start: {
      ...Object.fromEntries([0, 1, 2, 3, 4, 5, 6, 7].map((i) => [i, i < 4 ? real(-5, 5) : whole(-15, 15)])),
      p: oneOf('a b c'),
      q: oneOf('a b c d'),
    },
    loss({ p, q, ...numbers }) {
      const [u, v] = [p, q].map((letter) => 'abcd'.indexOf(letter));
      const z = Object.values(numbers).map(
        (value, i) => (i < 4 ? value : value / 3) - 3 * sin(3 * i + 1) - 0.5 * cos(i * u + v),
      );
      return (
        min(3, abs(u - 2) + abs(v - u + 1)) + sum(8, (i) => 2 ** (i / 2) * sum(i + 1, (j) => z[(3 * j) % 8]) ** 2) / 4
      );
    },
  },
};
