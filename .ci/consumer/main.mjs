// What a new user does first, in a project that has installed the package.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import process from 'node:process';
import * as imported from 'madam-opt';
import * as qiskit from 'madam-opt/qiskit';
import * as pictures from 'madam-opt/report';
import * as table from 'madam-opt/table';
import './kernels.mjs';
import rosenbrock from './model.mjs';

const require = createRequire(import.meta.url);
for (const [name, members] of /** @type {const} */ ([
  ['madam-opt', imported],
  ['madam-opt/qiskit', qiskit],
  ['madam-opt/report', pictures],
  ['madam-opt/table', table],
])) {
  for (const [key, member] of Object.entries(require(name))) assert.equal(Reflect.get(members, key), member, key);
}

const { Adam, CommandLoss, curveFit, leastSquares, LossPool, minimize, runtime } = imported;
const pool = new LossPool({ module: new URL('./model.mjs', import.meta.url), threads: 2 });
assert((await minimize(pool, [-1.2, 1])).fun < 1e-8);
await pool.close();

const named = await minimize(({ rate }) => Math.log(rate / 1e-3) ** 2, { rate: { min: 1e-9, max: 1, log: true } });
assert(Math.abs(named.params.rate - 1e-3) < 1e-6);
assert((await leastSquares(([x, y]) => [10 * (y - x * x), 1 - x], [-1.2, 1])).fun < 1e-8);

writeFileSync('decay.csv', 't;y\n0;8,1\n1;3,9\n2;2,05\n3;0,98\n4;0,51\n');
const curve = await curveFit('y = a * 2^(-t / half)', (await table.readTable('decay.csv')).columns);
const [low, high] = curve.intervals().half;
assert(0.9 < low && low < 1 && 1 < high && high < 1.1);
assert.match(pictures.figure(curve), /^<svg/);

const program = new CommandLoss({ command: ['node', '--print', '2 * {0}'] });
assert.deepEqual([...(await program.evaluate([[21]]))], [42]);
await program.close();

// Each must let the process end by itself, even if it is never closed.
await new LossPool({ module: new URL('./model.mjs', import.meta.url) }).evaluate([[0, 0]]);
await new CommandLoss({ command: ['node', '--print', '{0}'] }).evaluate([[0]]);

assert((await new qiskit.ADAM({ maxiter: 100 }).minimize(rosenbrock, [0, 0])).fun < 1);
await new Adam([7]).save('run.madam');
assert.equal((await Adam.load('run.madam')).current()[0], 7);

const { bun, deno, node } = process.versions;
console.log(`Works on ${bun ? `Bun ${bun}` : deno ? `Deno ${deno}` : `Node ${node}`} with ${runtime().binary}`);
