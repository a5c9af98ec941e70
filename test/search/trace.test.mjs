import { expect, test } from 'vitest';
import { runScript } from '../helpers/sandbox.mjs';

const LINE = /^MADAM \d+: (.+): (\d+) evaluations, loss .+ to .+, gain ([^,]+)(?:, stopped)?$/;

async function traceOf(call, env = { NODE_DEBUG: 'madam' }) {
  const script = `import { curveFit, leastSquares, minimize } from 'madam-opt'; console.log((await ${call}).nfev);`;
  const { stdout, stderr } = await runScript(script, { env });
  const lines = stderr
    .split(/\r?\n/)
    .filter(Boolean)
    .map((line) => LINE.exec(line));
  return {
    nfev: Number(stdout),
    phases: lines.map(([, name, count, gain]) => ({ name, count: Number(count), gain: Number(gain) })),
  };
}

const KINKED = 'minimize(([a, b]) => 10 * Math.abs(b - a * a) + Math.abs(1 - a), [-1.2, 1])';

test('the phases of a local search add up to its evaluations, and tracing changes none', async () => {
  const { nfev, phases } = await traceOf(KINKED);
  expect(phases.map(({ name }) => name)).toEqual(expect.arrayContaining(['descent', 'test for a minimum', 'CMA-ES']));
  // The start is evaluated before any phase.
  expect(phases.reduce((sum, { count }) => sum + count, 1)).toBe(nfev);
  expect(phases.find(({ name }) => name === 'CMA-ES').gain).toBeGreaterThan(0);
  expect(await traceOf(KINKED, { NODE_DEBUG: '' })).toEqual({ nfev, phases: [] });
});

test.each([
  ['minimize(([a, b]) => ({ fun: a * b, zero: [a * a + b * b - 1] }), [0, 0])', 'test for a minimum'],
  ['minimize(([a]) => Math.sin(5 * a) + a * a, [3], { global: true, maxEvaluations: 500 })', 'global restart'],
  ['leastSquares(([a, b]) => [a / 1e20 - 1, b - 2], [1, 1])', 'other magnitudes'],
  ["curveFit('a*exp(-k*x)', { x: [0, 1, 2, 3], y: [8, 4.1, 2, 0.9] })", 'many starts'],
])('%s shows "%s"', async (call, name) => {
  expect((await traceOf(call)).phases.map((phase) => phase.name)).toContain(name);
});
