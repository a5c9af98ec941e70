import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root } from '../helpers/sandbox.mjs';

let server;
let origin;

beforeAll(async () => {
  server = spawn(process.execPath, ['examples/server/main.mjs'], { cwd: root, stdio: ['ignore', 'pipe', 'inherit'] });
  const [line] = await once(createInterface(server.stdout), 'line');
  [origin] = /http:\/\/127\.0\.0\.1:\d+$/.exec(line);
});

afterAll(() => server.kill());

async function ask(path, body) {
  const response = await fetch(origin + path, body === undefined ? {} : { method: 'POST', body });
  return [response.status, await response.json()];
}

test('the example server fits what it is sent', async () => {
  const body = JSON.stringify({ A: [[1], [2], [3]], b: [3, 5, 7] });
  expect(await ask('/fit', body)).toEqual([200, { coefficients: [2], intercept: 1, converged: true }]);
});

test.each([
  ['{ "A": [[1], [null]], "b": [1, 2] }', 'A[1][0] must be a number'],
  ['{ "A": [[1]], "b": [1], "L1": 1 }', "did you mean 'l1'"],
  ['{ "A": ', 'JSON'],
])('it explains what is wrong with %s, and lives on', async (body, message) => {
  expect(await ask('/fit', body)).toEqual([400, { error: expect.stringContaining(message) }]);
  expect(await ask('/health')).toEqual([200, { ok: true }]);
});

test('it refuses other paths, and a body that is too large', async () => {
  expect((await ask('/other'))[0]).toBe(404);
  expect((await ask('/fit', ' '.repeat(5 * 2 ** 20)))[0]).toBe(413);
});
