/**
 * Evaluations a second, over at least the given time.
 * @param {number} milliseconds
 * @param {number} size how many evaluations one call of `batch` makes
 * @param {() => unknown} batch
 */
export async function rate(milliseconds, size, batch) {
  const started = performance.now();
  let count = 0;
  do {
    await batch();
    count += size;
  } while (performance.now() - started < milliseconds);
  return (1000 * count) / (performance.now() - started);
}
