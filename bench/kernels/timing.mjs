import { median } from '../statistics.mjs';

/**
 * The median seconds of one call, from nine samples of at least 10 ms each, after a warm-up.
 * @param {() => unknown} call
 * @param {number} [samples]
 */
export function secondsPerCall(call, samples = 9) {
  const sample = (/** @type {number} */ repeats) => {
    const start = performance.now();
    for (let i = 0; i < repeats; i++) call();
    return (performance.now() - start) / 1000;
  };
  call();
  let repeats = 1;
  while (sample(repeats) < 0.01) repeats *= 2;
  return median(Array.from({ length: samples }, () => sample(repeats) / repeats));
}
