import { median } from '../statistics.mjs';

/**
 * The median seconds of one call, from nine samples of at least 10 ms each, after a warm-up. Five do for a call that
 * takes that long by itself, whose time moves less within a round than between rounds.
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
  return median(Array.from({ length: repeats > 1 ? samples : Math.min(samples, 5) }, () => sample(repeats) / repeats));
}
