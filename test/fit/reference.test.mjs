import { fit } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { lacksSharedData } from '../helpers/needs.mjs';
import { expectClose } from './fixtures/expect.mjs';
import { powers } from './fixtures/problems.mjs';
import { readProblem, readReference } from './fixtures/shared.mjs';

describe.skipIf(lacksSharedData())('linear-reference.json', () => {
  test.each([
    ["Longley's certified coefficients", 'longley.csv', 1e-13],
    ["scikit-learn's lasso and elastic net, with the same zeros", 'diabetes.csv', 1e-8],
  ])('%s', async (_, file, tolerance) => {
    const references = readReference('linear');
    const cases = references.filter((reference) => reference.file === file);
    expect(cases.length).toBeGreaterThan(0);
    for (const { target, l1, l2, ...wanted } of cases) {
      const { A, b } = readProblem(file, target);
      expectClose(await fit(A, b, { l1, l2 }), wanted, tolerance);
    }
  });
});

test.each([5, 10])("Wampler's polynomial of degree %i is exact", async (degree) => {
  const A = powers([...Array(21).keys()], degree);
  const b = A.map((row) => row.reduce((sum, entry) => sum + entry, 1));
  expectClose(await fit(A, b), { intercept: 1, coefficients: Array(degree).fill(1) }, 0);
});
