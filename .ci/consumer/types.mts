// Compiled, never run: the published types say what a strict user expects.
import { Adam, curveFit, curveFitEach, fit, leastSquares, LossPool, Madam, minimize, Study } from 'madam-opt';
import { QueueLoss, serveLoss } from 'madam-opt/bullmq';
import { ADAM } from 'madam-opt/qiskit';
import { figure, report } from 'madam-opt/report';
import { readTable } from 'madam-opt/table';

const pool = new LossPool({ module: './model.mjs' });
const single = new Madam(new Float32Array(2), { alpha: (t) => 1 / t });

export const vectors: [Float32Array, Float32Array, Float64Array, Float64Array, Float64Array] = [
  single.update([1, 2]),
  await single.step(pool, { gradSamples: 2 }),
  new Adam([1, 2]).update((x) => x[0]),
  (await new ADAM().minimize(pool, [1])).x,
  (await fit([[1]], [1])).coefficients,
];
export const loss: number = (await minimize((x) => x[0] ** 2, [1], { bounds: [[0, null]] })).fun;
export const served = [
  serveLoss(pool, { redis: '', queue: '' }),
  minimize(new QueueLoss({ redis: '', queue: '' }), [1]),
];

const columns = { x: [1, 2], y: Float64Array.of(2, 4) };
const line = await curveFit((x, { a }) => a * x, columns, { a: 1 });
export const errors: number[] = [line.stderr.a, (await curveFit('y = a*x', columns)).band(columns).lower[0]];

export const pictures: string[] = [
  figure(line, { logX: true }),
  report(await fit([[1]], [1])),
  figure(await Study.open({ k: { min: 0, max: 1 } })),
];

// @ts-expect-error: the model has no such parameter
export const slip: unknown = line.params.b;

const { params } = await minimize(({ rate }) => rate ** 2, { rate: { min: 0, max: 1 } });
export const numbers: number[] = [
  params.rate,
  (await leastSquares((x) => [x[0] - 1], [0])).stderr[0],
  (await curveFit('y = a*t', (await readTable('runs.csv', { missing: -999 })).columns)).params.a,
];

const plate = (await readTable('plate.csv', { labels: ['well'] })).columns;
const image = { x: [1], y: { data: new Uint16Array(2), rows: 2, cols: 1 } };
export const batches: Float64Array[] = [
  (await curveFitEach('y = a*x', plate, {}, { by: 'well' })).params.a,
  (await curveFitEach((x, { a }) => a * x, image, { a: { start: [1, 2], min: 0 } }, { sigma: [[1], [2]] })).fun,
  (await curveFit('y = a[well]*x', plate)).predict({ x: [1], well: ['A1'] }),
  (await curveFit('x = a; y = b', columns)).predict([1]).y,
];

// @ts-expect-error: only Madam samples coordinates
new Adam([1]).update((x) => x[0], { gradSamples: 1 });
