/**
 * `compute` gives the loss, the values that must be at most 0, and those that must be 0.
 * @typedef {{ x0: number[], bounds?: import('madam-opt').Bounds, minimum: number,
 *   compute: (...x: number[]) => [number, number[], number[]?] }} Problem
 */

const { PI, SQRT2, cos, exp, log, sin, sqrt } = Math;

/** @type {(n: number, lower: number | null, upper: number | null) => import('madam-opt').Bounds} */
const cube = (n, lower, upper) => Array.from({ length: n }, () => [lower, upper]);

/** @type {(text: string) => import('madam-opt').Bounds} */
const ranges = (text) => text.split(' ').map((pair) => pair.split(':').map(Number));

/** @param {number[]} values */
const sum = (values) => values.reduce((a, b) => a + b, 0);

/** Those of bench/peers/constrained.py, by their numbers in Hock and Schittkowski (1981). @type {Record<string, Problem>} */
export const peerSet = {
  HS6: { x0: [-1.2, 1], minimum: 0, compute: (a, b) => [(1 - a) ** 2, [], [10 * (b - a * a)]] },
  HS10: { x0: [-10, 10], minimum: -1, compute: (a, b) => [a - b, [3 * a * a - 2 * a * b + b * b - 1]] },
  HS14: {
    x0: [2, 2],
    minimum: 9 - 2.875 * sqrt(7),
    compute: (a, b) => [(a - 2) ** 2 + (b - 1) ** 2, [(a * a) / 4 + b * b - 1], [a - 2 * b + 1]],
  },
  HS35: {
    x0: [0.5, 0.5, 0.5],
    bounds: cube(3, 0, null),
    minimum: 1 / 9,
    compute: (a, b, c) => [
      9 - 8 * a - 6 * b - 4 * c + 2 * a * a + 2 * b * b + c * c + 2 * a * (b + c),
      [a + b + 2 * c - 3],
    ],
  },
  HS39: { x0: [2, 2, 2, 2], minimum: -1, compute: (a, b, c, d) => [-a, [], [b - a ** 3 - c * c, a * a - b - d * d]] },
  HS43: {
    x0: [0, 0, 0, 0],
    minimum: -44,
    compute: (a, b, c, d) => [
      a * a + b * b + 2 * c * c + d * d - 5 * a - 5 * b - 21 * c + 7 * d,
      [
        a * a + b * b + c * c + d * d + a - b + c - d - 8,
        a * a + 2 * b * b + c * c + 2 * d * d - a - d - 10,
        2 * a * a + b * b + c * c + 2 * a - b - d - 5,
      ],
    ],
  },
  HS71: {
    x0: [1, 5, 5, 1],
    bounds: cube(4, 1, 5),
    minimum: 17.0140173,
    compute: (a, b, c, d) => [a * d * (a + b + c) + c, [25 - a * b * c * d], [a * a + b * b + c * c + d * d - 40]],
  },
  HS100: {
    x0: [1, 2, 0, 4, 0, 1, 1],
    minimum: 680.6300573,
    compute: (a, b, c, d, e, f, g) => [
      (a - 10) ** 2 +
        5 * (b - 12) ** 2 +
        c ** 4 +
        3 * (d - 11) ** 2 +
        10 * e ** 6 +
        7 * f * f +
        g ** 4 -
        4 * f * g -
        10 * f -
        8 * g,
      [
        2 * a * a + 3 * b ** 4 + c + 4 * d * d + 5 * e - 127,
        7 * a + 3 * b + 10 * c * c + d - e - 282,
        23 * a + b * b + 6 * f * f - 8 * g - 196,
        4 * a * a + b * b - 3 * a * b + 2 * c * c + 5 * f - 11 * g,
      ],
    ],
  },
};

/** More from the same book. @type {Record<string, Problem>} */
export const textbook = {
  HS7: { x0: [2, 2], minimum: -sqrt(3), compute: (a, b) => [log(1 + a * a) - b, [], [(1 + a * a) ** 2 + b * b - 4]] },
  HS15: {
    x0: [-2, 1],
    bounds: [[null, 0.5], null],
    minimum: 306.5,
    compute: (a, b) => [100 * (b - a * a) ** 2 + (1 - a) ** 2, [1 - a * b, -a - b * b]],
  },
  HS18: {
    x0: [2, 2],
    bounds: ranges('2:50 0:50'),
    minimum: 5,
    compute: (a, b) => [0.01 * a * a + b * b, [25 - a * b, 25 - a * a - b * b]],
  },
  HS19: {
    x0: [20.1, 5.84],
    bounds: ranges('13:100 0:100'),
    minimum: -6961.81388,
    compute: (a, b) => [
      (a - 10) ** 3 + (b - 20) ** 3,
      [100 - (a - 5) ** 2 - (b - 5) ** 2, (b - 5) ** 2 + (a - 6) ** 2 - 82.81],
    ],
  },
  HS26: {
    x0: [-2.6, 2, 2],
    minimum: 0,
    compute: (a, b, c) => [(a - b) ** 2 + (b - c) ** 4, [], [(1 + b * b) * a + c ** 4 - 3]],
  },
  HS27: {
    x0: [2, 2, 2],
    minimum: 0.04,
    compute: (a, b, c) => [0.01 * (a - 1) ** 2 + (b - a * a) ** 2, [], [a + c * c + 1]],
  },
  HS33: {
    x0: [0, 0, 3],
    bounds: ranges('0:Infinity 0:Infinity 0:5'),
    minimum: SQRT2 - 6,
    compute: (a, b, c) => [(a - 1) * (a - 2) * (a - 3) + c, [a * a + b * b - c * c, 4 - a * a - b * b - c * c]],
  },
  HS34: {
    x0: [0, 1.05, 2.9],
    bounds: ranges('0:100 0:100 0:10'),
    minimum: -log(log(10)),
    compute: (a, b, c) => [-a, [exp(a) - b, exp(b) - c]],
  },
  HS40: {
    x0: [0.8, 0.8, 0.8, 0.8],
    minimum: -0.25,
    compute: (a, b, c, d) => [-a * b * c * d, [], [a ** 3 + b * b - 1, a * a * d - c, d * d - b]],
  },
  HS56: {
    x0: [1, 1, 1, 0.50973968, 0.50973968, 0.50973968, 0.98511078],
    minimum: -3.456,
    compute: (a, b, c, d, e, f, g) => [
      -a * b * c,
      [],
      [a - 4.2 * sin(d) ** 2, b - 4.2 * sin(e) ** 2, c - 4.2 * sin(f) ** 2, a + 2 * b + 2 * c - 7.2 * sin(g) ** 2],
    ],
  },
  HS61: {
    x0: [0, 0, 0],
    minimum: -143.6461422,
    compute: (a, b, c) => [
      4 * a * a + 2 * b * b + 2 * c * c - 33 * a + 16 * b - 24 * c,
      [],
      [3 * a - 2 * b * b - 7, 4 * a - c * c - 11],
    ],
  },
  HS64: {
    x0: [1, 1, 1],
    bounds: cube(3, 1e-5, null),
    minimum: 6299.842428,
    compute: (a, b, c) => [5 * a + 5e4 / a + 20 * b + 72e3 / b + 10 * c + 144e3 / c, [4 / a + 32 / b + 120 / c - 1]],
  },
  HS72: {
    x0: [1, 1, 1, 1],
    bounds: ranges('0.001:4e5 0.001:3e5 0.001:2e5 0.001:1e5'),
    minimum: 727.67937,
    compute: (a, b, c, d) => [
      1 + a + b + c + d,
      [4 / a + 2.25 / b + 1 / c + 0.25 / d - 0.0401, 0.16 / a + 0.36 / b + 0.64 / c + 0.64 / d - 0.010085],
    ],
  },
  HS74: {
    x0: [0, 0, 0, 0],
    bounds: ranges('0:1200 0:1200 -0.55:0.55 -0.55:0.55'),
    minimum: 5126.4981,
    compute: (a, b, c, d) => [
      3 * a + 1e-6 * a ** 3 + 2 * b + (2e-6 / 3) * b ** 3,
      [c - d - 0.55, d - c - 0.55],
      [
        1000 * (sin(-c - 0.25) + sin(-d - 0.25)) + 894.8 - a,
        1000 * (sin(c - 0.25) + sin(c - d - 0.25)) + 894.8 - b,
        1000 * (sin(d - 0.25) + sin(d - c - 0.25)) + 1294.8,
      ],
    ],
  },
  HS77: {
    x0: [2, 2, 2, 2, 2],
    minimum: 0.24150513,
    compute: (a, b, c, d, e) => [
      (a - 1) ** 2 + (a - b) ** 2 + (c - 1) ** 2 + (d - 1) ** 4 + (e - 1) ** 6,
      [],
      [a * a * d + sin(d - e) - 2 * SQRT2, b + c ** 4 * d * d - 8 - SQRT2],
    ],
  },
  HS80: {
    x0: [-2, 2, 2, -1, -1],
    bounds: [...cube(2, -2.3, 2.3), ...cube(3, -3.2, 3.2)],
    minimum: 0.0539498478,
    compute: (a, b, c, d, e) => [
      exp(a * b * c * d * e),
      [],
      [a * a + b * b + c * c + d * d + e * e - 10, b * c - 5 * d * e, a ** 3 + b ** 3 + 1],
    ],
  },
  HS113: {
    x0: [2, 3, 5, 5, 1, 2, 7, 3, 6, 10],
    minimum: 24.3062091,
    compute: (a, b, c, d, e, f, g, h, i, j) => [
      sum([
        a * a + b * b + a * b - 14 * a - 16 * b + 45,
        (c - 10) ** 2 + 4 * (d - 5) ** 2 + (e - 3) ** 2 + 2 * (f - 1) ** 2,
        5 * g * g + 7 * (h - 11) ** 2 + 2 * (i - 10) ** 2 + (j - 7) ** 2,
      ]),
      [
        4 * a + 5 * b - 3 * g + 9 * h - 105,
        10 * a - 8 * b - 17 * g + 2 * h,
        -8 * a + 2 * b + 5 * i - 2 * j - 12,
        3 * (a - 2) ** 2 + 4 * (b - 3) ** 2 + 2 * c * c - 7 * d - 120,
        5 * a * a + 8 * b + (c - 6) ** 2 - 2 * d - 40,
        0.5 * (a - 8) ** 2 + 2 * (b - 4) ** 2 + 3 * e * e - f - 30,
        a * a + 2 * (b - 2) ** 2 - 2 * a * b + 14 * e - 6 * f,
        -3 * a + 6 * b + 12 * (i - 8) ** 2 - 7 * j,
      ],
    ],
  },
};

/** Designs in their own units, so that one constraint may be a million times another. @type {Record<string, Problem>} */
export const designs = {
  'pressure vessel': {
    x0: [2, 2, 50, 100],
    bounds: ranges('0.0625:6.1875 0.0625:6.1875 10:200 10:200'),
    minimum: 5885.33277,
    compute: (shell, head, r, l) => [
      0.6224 * shell * r * l + 1.7781 * head * r * r + 3.1661 * shell * shell * l + 19.84 * shell * shell * r,
      [0.0193 * r - shell, 0.00954 * r - head, 1_296_000 - PI * r * r * l - (4 / 3) * PI * r ** 3],
    ],
  },
  'welded beam': {
    x0: [1, 5, 5, 1],
    bounds: ranges('0.1:2 0.1:10 0.1:10 0.1:2'),
    minimum: 1.7248523,
    compute(h, l, t, b) {
      const radius = sqrt(l * l + (h + t) ** 2) / 2;
      const direct = 6000 / (SQRT2 * h * l);
      const twist = (6000 * (14 + l / 2) * radius) / (2 * SQRT2 * h * l * ((l * l) / 12 + (h + t) ** 2 / 4));
      const shear = sqrt(direct ** 2 + (direct * twist * l) / radius + twist ** 2);
      const buckling = ((4.013 * 30e6 * t * b ** 3) / 6 / 196) * (1 - (t / 28) * sqrt(30 / 48));
      return [
        1.10471 * h * h * l + 0.04811 * t * b * (14 + l),
        [
          shear - 13_600,
          504_000 / (b * t * t) - 30_000,
          h - b,
          0.125 - h,
          2.1952 / (t ** 3 * b) - 0.25,
          6000 - buckling,
        ],
      ];
    },
  },
  'coil spring': {
    x0: [0.1, 0.5, 10],
    bounds: ranges('0.05:2 0.25:1.3 2:15'),
    minimum: 0.01266523,
    compute: (d, D, n) => [
      (n + 2) * D * d * d,
      [
        1 - (D ** 3 * n) / (71_785 * d ** 4),
        (4 * D * D - d * D) / (12_566 * (D * d ** 3 - d ** 4)) + 1 / (5108 * d * d) - 1,
        1 - (140.45 * d) / (D * D * n),
        (d + D) / 1.5 - 1,
      ],
    ],
  },
  'speed reducer': {
    x0: [3.1, 0.75, 22, 7.8, 7.8, 3.4, 5.25],
    bounds: ranges('2.6:3.6 0.7:0.8 17:28 7.3:8.3 7.3:8.3 2.9:3.9 5:5.5'),
    minimum: 2994.47107,
    compute: (b, m, z, l1, l2, d1, d2) => [
      sum([
        0.7854 * b * m * m * (3.3333 * z * z + 14.9334 * z - 43.0934),
        -1.508 * b * (d1 * d1 + d2 * d2),
        7.4777 * (d1 ** 3 + d2 ** 3),
        0.7854 * (l1 * d1 * d1 + l2 * d2 * d2),
      ]),
      [
        27 - b * m * m * z,
        397.5 - b * (m * z) ** 2,
        1.93 * l1 ** 3 - m * z * d1 ** 4,
        1.93 * l2 ** 3 - m * z * d2 ** 4,
        ((745 * l1) / (m * z)) ** 2 + 16.9e6 - (110 * d1 ** 3) ** 2,
        ((745 * l2) / (m * z)) ** 2 + 157.5e6 - (85 * d2 ** 3) ** 2,
        m * z - 40,
        5 * m - b,
        b - 12 * m,
        1.5 * d1 + 1.9 - l1,
        1.1 * d2 + 1.9 - l2,
      ],
    ],
  },
  'three-bar truss': {
    x0: [0.5, 0.5],
    bounds: cube(2, 0.001, 1),
    minimum: 263.8958434,
    compute(a, b) {
      const stiffness = SQRT2 * a * a + 2 * a * b;
      return [
        100 * (2 * SQRT2 * a + b),
        [(SQRT2 * a + b) / stiffness, b / stiffness, 1 / (a + SQRT2 * b)].map((stress) => 2e7 * (stress - 1)),
      ];
    },
  },
  'stepped cantilever': {
    x0: [5, 5, 5, 5, 5],
    bounds: cube(5, 0.01, 100),
    minimum: 1.33995636,
    compute: (...x) => [0.0624 * sum(x), [sum([61, 37, 19, 7, 1].map((load, i) => load / x[i] ** 3)) - 1]],
  },
  'heat exchangers (HS106)': {
    x0: [5000, 5000, 5000, 200, 350, 150, 225, 425],
    bounds: [...ranges('100:1e4 1e3:1e4 1e3:1e4'), ...cube(5, 10, 1000)],
    minimum: 7049.24802,
    compute: (a, b, c, d, e, f, g, h) => [
      a + b + c,
      [
        0.0025 * (d + f) - 1,
        0.0025 * (e + g - d) - 1,
        0.01 * (h - e) - 1,
        833.33252 * d + 100 * a - a * f - 83_333.333,
        1250 * (e - d) + b * (d - g),
        1_250_000 + c * (e - h) - 2500 * e,
      ],
    ],
  },
  'Himmelblau (HS83)': {
    x0: [78, 33, 27, 27, 27],
    bounds: [...ranges('78:102 33:45'), ...cube(3, 27, 45)],
    minimum: -30665.53867,
    compute(a, b, c, d, e) {
      const u = 85.334407 + 0.0056858 * b * e + 0.0006262 * a * d - 0.0022053 * c * e;
      const v = 80.51249 + 0.0071317 * b * e + 0.0029955 * a * b + 0.0021813 * c * c;
      const w = 9.300961 + 0.0047026 * c * e + 0.0012547 * a * c + 0.0019085 * c * d;
      return [
        5.3578547 * c * c + 0.8356891 * a * e + 37.293239 * a - 40792.141,
        [-u, u - 92, 90 - v, v - 110, 20 - w, w - 25],
      ];
    },
  },
  'transformer (HS93)': {
    x0: [5.54, 4.4, 12.02, 11.82, 0.702, 0.852],
    bounds: cube(6, 0, null),
    minimum: 135.075961,
    compute(a, b, c, d, e, f) {
      const [core, coil] = [a * d * (a + b + c), b * c * (a + 1.57 * b + d)];
      return [
        core * (0.0204 + 0.0607 * e * e) + coil * (0.0187 + 0.0437 * f * f),
        [2070 - a * b * c * d * e * f, 0.00062 * core * e * e + 0.00058 * coil * f * f - 1],
      ];
    },
  },
  'reactor (HS104)': {
    x0: [6, 3, 0.4, 0.2, 6, 6, 1, 0.5],
    bounds: cube(8, 0.1, 10),
    minimum: 3.95116344,
    compute(a, b, c, d, e, f, g, h) {
      const cost = 0.4 * (a / g) ** 0.67 + 0.4 * (b / h) ** 0.67 + 10 - a - b;
      const stage = (/** @type {number[]} */ [p, q, r]) => (4 * p + 2 * p ** -0.71) / q + 0.0588 * p ** -1.3 * r - 1;
      return [
        cost,
        [
          0.0588 * e * g + 0.1 * a - 1,
          0.0588 * f * h + 0.1 * (a + b) - 1,
          stage([c, e, g]),
          stage([d, f, h]),
          1 - cost,
          cost - 4.2,
        ],
      ];
    },
  },
  'tubular column, in SI units': {
    x0: [0.1, 0.005],
    bounds: ranges('0.02:0.14 0.002:0.008'),
    minimum: 26.5313279,
    compute: (d, t) => [
      98_200 * d * t + 200 * d,
      [25_000 / (PI * d * t) - 5e7, 25_000 / (PI * d * t) - (PI * PI * 8.5e10 * (d * d + t * t)) / 50, t - d / 5],
    ],
  },
  'steel beam, in SI units': {
    x0: [0.2, 0.2],
    bounds: cube(2, 0.001, 1),
    minimum: 31_400 * 4 * sqrt(1e-5),
    compute: (b, h) => [
      31_400 * b * h,
      [(6 * 8e4) / (b * h * h) - 2e8, (4 * 2e4 * 64) / (2e11 * b * h ** 3) - 0.04, h - 4 * b],
    ],
  },
  'hanging chain of 12 links': {
    x0: Array.from({ length: 12 }, (_, i) => (i - 5.5) / 10),
    minimum: -28.9810722,
    compute: (...angles) => [
      sum(angles.map((angle, i) => (11.5 - i) * sin(angle))),
      [],
      [1e6 * sum(angles.map(sin)), sum(angles.map(cos)) - 8],
    ],
  },
};
