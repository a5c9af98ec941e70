// The Node half of bridge.py: runs one call for each request line, and asks Python for every value.
import { readSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';

const product = createRequire(import.meta.url)('madam-opt');
const chunk = Buffer.alloc(1 << 20);

function receive() {
  let line = '';
  while (!line.endsWith('\n')) {
    const size = readSync(0, chunk);
    if (!size) process.exit();
    line += chunk.toString('latin1', 0, size);
  }
  return JSON.parse(line);
}
const send = (/** @type {object} */ message) => writeSync(1, `${JSON.stringify(message)}\n`);

/**
 * Asks a study for `width` trials, tells it of them, and so on until the loss throws.
 * @type {(loss: (params: Record<string, unknown>) => number, space: object, options: { width: number }) => Promise<never>}
 */
async function driveStudy(loss, space, { width, ...options }) {
  const study = await product.Study.open(space, options);
  for (;;) for (const { id, params } of await study.ask(width)) await study.tell(id, loss(params));
}

for (;;) {
  const { call, x0, options } = receive();
  const ask = (/** @type {Float64Array | Record<string, unknown>} */ x) => {
    send({ x: x instanceof Float64Array ? Array.from(x) : x });
    const { value, stop } = receive();
    if (stop) throw new Error('stopped');
    return Array.isArray(value) ? value.map((e) => e ?? NaN) : (value ?? NaN);
  };
  try {
    if (!product[call]) throw new Error(`${call} is not exported`);
    const { x, fun, nfev, success, reason } = await (call === 'Study' ? driveStudy : product[call])(ask, x0, options);
    send({ result: { x: Array.from(x), fun, nfev, success, reason } });
  } catch (error) {
    send({ error: /** @type {Error} */ (error).message });
  }
}
