import { setTimeout as sleep } from 'node:timers/promises';

/**
 * Short enough to be compiled whole. A long loop is compiled while it runs, and then differs in speed between threads.
 * @param {number} x
 */
function stir(x) {
  for (let i = 0; i < 200; i++) x = (Math.imul(x ^ (x >>> 15), 0x2c1b3c6d) + i) | 0;
  return x;
}

/**
 * A fixed amount of arithmetic. A loss that watched the clock would hide the time that others take from its core.
 * @param {ArrayLike<number>} theta
 * @param {{ rounds: number }} data
 */
export function busy(theta, { rounds }) {
  let x = theta[0] | 0;
  for (let i = 0; i < rounds; i++) x = stir(x);
  return x / 2 ** 31;
}

/** @param {{ theta: Float64Array, rounds: number }} task */
export const busyTask = (task) => busy(task.theta, task);

/**
 * Evaluations a second of one thread that waits for nobody.
 * @param {{ theta: Float64Array, rounds: number, milliseconds: number }} task
 */
export function freeRun({ theta, rounds, milliseconds }) {
  const data = { rounds };
  const started = performance.now();
  let [count, sum] = [0, 0];
  for (; performance.now() - started < milliseconds; count++) sum += busy(theta, data);
  return { rate: (1000 * count) / (performance.now() - started), sum };
}

/**
 * One of the threads that work through batches with nothing between them but a spinning barrier. What they lose against
 * free threads is the cost of batches as such: one idles while the other finishes its last point.
 * @param {{ theta: Float64Array, rounds: number, size: number, total: number, counters: Int32Array }} task
 */
export function lockstep({ theta, rounds, size, total, counters }) {
  const data = { rounds };
  const started = performance.now();
  let sum = 0;
  for (let ticket; (ticket = Atomics.add(counters, 0, 1)) < total; Atomics.add(counters, 1, 1)) {
    while (Atomics.load(counters, 1) < ticket - (ticket % size));
    sum += busy(theta, data);
  }
  return { rate: (1000 * total) / (performance.now() - started), sum };
}

/** @param {Float64Array} theta */
export function squares(theta) {
  let sum = 0;
  for (let i = 0; i < theta.length; i++) sum += (theta[i] - 1) ** 2;
  return sum;
}

/** @param {Float64Array} theta */
export const sleepy = (theta) => sleep(200, theta[0]);
