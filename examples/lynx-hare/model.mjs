// The Lotka-Volterra equations as residuals, and as a loss:
//   hare' = hare·(a − b·lynx)
//   lynx' = lynx·(d·hare − c)

/** @typedef {Record<'year' | 'hare' | 'lynx', ArrayLike<number>>} Counts */

/** The longest Runge-Kutta step, in years. */
const STEP = 0.01;

/** The parameters are the logarithms of these, which keeps every rate and population positive. */
export const names = ['a', 'b', 'c', 'd', 'hare', 'lynx'];

export const start = [0.8, 0.04, 0.8, 0.04, 30, 4].map(Math.log);

/**
 * Both populations at each of `years`, which rise from the year of the starting populations.
 * @param {ArrayLike<number>} theta
 * @param {ArrayLike<number>} years
 */
export function simulate(theta, years) {
  const [a, b, c, d, ...initial] = Array.from(theta, Math.exp);
  const path = { hare: new Float64Array(years.length), lynx: new Float64Array(years.length) };
  let [hare, lynx] = initial;
  for (let i = 0; i < years.length; i++) {
    const span = i === 0 ? 0 : years[i] - years[i - 1];
    const steps = Math.ceil(span / STEP - 1e-6);
    const dt = span / steps;
    for (let step = 0; step < steps; step++) {
      const h1 = hare * (a - b * lynx);
      const l1 = lynx * (d * hare - c);
      const h2 = (hare + (dt / 2) * h1) * (a - b * (lynx + (dt / 2) * l1));
      const l2 = (lynx + (dt / 2) * l1) * (d * (hare + (dt / 2) * h1) - c);
      const h3 = (hare + (dt / 2) * h2) * (a - b * (lynx + (dt / 2) * l2));
      const l3 = (lynx + (dt / 2) * l2) * (d * (hare + (dt / 2) * h2) - c);
      const h4 = (hare + dt * h3) * (a - b * (lynx + dt * l3));
      const l4 = (lynx + dt * l3) * (d * (hare + dt * h3) - c);
      hare += (dt / 6) * (h1 + 2 * h2 + 2 * h3 + h4);
      lynx += (dt / 6) * (l1 + 2 * l2 + 2 * l3 + l4);
    }
    path.hare[i] = hare;
    path.lynx[i] = lynx;
  }
  return path;
}

/**
 * ln(fitted/observed), for the hare in every year and then for the lynx.
 * @param {ArrayLike<number>} theta
 * @param {Counts} counts
 */
export function residuals(theta, counts) {
  const { hare, lynx } = simulate(theta, counts.year);
  return [
    ...hare.map((fitted, i) => Math.log(fitted / counts.hare[i])),
    ...lynx.map((fitted, i) => Math.log(fitted / counts.lynx[i])),
  ];
}

/**
 * The sum of their squares.
 * @param {ArrayLike<number>} theta
 * @param {Counts} counts
 */
export default function loss(theta, counts) {
  return residuals(theta, counts).reduce((sum, residual) => sum + residual ** 2, 0);
}
