// The addon's solver alone: each job has its own rows, start, bounds and weights.
import { expect, test } from 'vitest';
import { Response } from '../../dist/fitting/families.js';
import { CompiledFormula } from '../../dist/fitting/native/compiled-formula.js';
import { Jobs } from '../../dist/fitting/native/jobs.js';
import { NativeRows } from '../../dist/fitting/native/rows.js';
import { constant } from '../../dist/formula/expression.js';
import { parseFormula } from '../../dist/formula/formula.js';
import { vector } from '../../dist/linalg/dense.js';
import { atOnce, complete } from '../../dist/support/work.js';
import { near, numbers } from '../search/helpers.mjs';

const names = ['a', 'k'];
const formula = parseFormula('y = a*exp(-k*t)', (name) => !names.includes(name));
const model = new CompiledFormula(formula, new Response('gaussian', formula.left, constant(1)), names, names);

test.each(['never', 'always'])('with projection %s, jobs side by side find their own answers', async (projection) => {
  const t = vector(30, (i) => i % 10);
  const y = t.map((time, i) =>
    i === 23 ? NaN : (1 + Math.floor(i / 10)) * Math.exp((-time * (1 + Math.floor(i / 10))) / 10),
  );
  const free = { count: 10, magnitude: 1, start: numbers(5, 1), lower: numbers(-9, -9), upper: numbers(9, 9) };
  const weights = vector(10, (i) => (i === 3 ? 0 : 1 + i));
  const each = [
    { ...free, begin: 0 },
    { ...free, begin: 10, start: numbers(-1, 0) },
    { ...free, begin: 20, weights },
    { ...free, begin: 20 },
    { ...free, begin: 0, start: numbers(5, 0), lower: numbers(-9, 0), upper: numbers(9, 0) },
  ];
  const jobs = new Jobs(NativeRows.of([t, y]), atOnce(model.squares()), each, {
    projection,
    tolerance: 1e-8,
    target: -1,
  });
  for (let left = 100; left > 0;) left -= await complete(jobs.advance(left));
  const ends = jobs.read();
  expect(ends.map(({ status }) => status)).toEqual(['converged', 'converged', 'converged', 'notFinite', 'converged']);
  const mean = y.subarray(0, 10).reduce((sum, value) => sum + value / 10, 0);
  expect([0, 1, 2, 4].flatMap((k) => [...ends[k].x])).toEqual(near([1, 0.1, 2, 0.2, 3, 0.3, mean, 0]));
});
