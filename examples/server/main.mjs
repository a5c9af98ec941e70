// An HTTP server that fits linear models, and goes on answering while it does.
//
//   node examples/server/main.mjs [PORT]
//   curl --json '{ "A": [[1], [2], [3]], "b": [3, 5, 7], "l2": 0.1 }' http://127.0.0.1:PORT/fit
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { fit } from 'madam-opt';

// Parsing JSON does block, for some milliseconds a megabyte.
const MOST_BYTES = 4 * 2 ** 20;
const MOST_MS = 30_000;

/**
 * @param {import('node:http').IncomingMessage} request
 * @param {AbortSignal} signal
 * @returns {Promise<[status: number, body: object]>}
 */
async function answer(request, signal) {
  if (request.method === 'GET' && request.url === '/health') return [200, { ok: true }];
  if (request.method !== 'POST' || request.url !== '/fit') return [404, { error: 'try POST /fit or GET /health' }];
  const length = request.headers['content-length'];
  if (length === undefined) return [411, { error: 'the request needs a Content-Length' }];
  if (Number(length) > MOST_BYTES) return [413, { error: `the body must be at most ${MOST_BYTES} bytes` }];

  try {
    const { A, b, ...options } = /** @type {{ A: number[][], b: number[] }} */ (await json(request));
    const { coefficients, intercept, converged } = await fit(A, b, { ...options, signal });
    return [200, { coefficients: [...coefficients], intercept, converged }];
  } catch (error) {
    if (signal.aborted) return [503, { error: `the fit took more than ${MOST_MS} ms` }];
    const isBadInput = error instanceof SyntaxError || error instanceof TypeError || error instanceof RangeError;
    return isBadInput ? [400, { error: error.message }] : [500, { error: 'the fit failed' }];
  }
}

const server = createServer(async (request, response) => {
  // A fit stops when its time is up, or when its client hangs up.
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), MOST_MS);
  response.on('close', () => controller.abort());
  const [status, body] = await answer(request, controller.signal);
  clearTimeout(timer);
  response.writeHead(status, { 'content-type': 'application/json' }).end(`${JSON.stringify(body)}\n`);
});

server.listen(Number(process.argv[2] ?? 0), '127.0.0.1', () => {
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  console.log(`Listening on http://127.0.0.1:${port}`);
});
