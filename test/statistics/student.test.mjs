import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { criticalValue } from '../../dist/statistics/student.js';

const scipy = JSON.parse(readFileSync(new URL('student.json', import.meta.url)));

test.each(Object.entries(scipy.reach))("every level with %s degrees of freedom has SciPy's quantile", (dof, reach) => {
  scipy.levels.forEach((level, k) => expect(criticalValue(level, Number(dof)) / reach[k]).toBeCloseTo(1, 9));
});

test('five sigma is five errors, if those are known', () => {
  expect(criticalValue(0.9999994, Infinity)).toBeCloseTo(4.991217, 6);
});

test('an interval narrows with each degree of freedom', () => {
  for (const level of scipy.levels.slice(1)) {
    const reach = Array.from({ length: 3000 }, (_, k) => criticalValue(level, k + 1));
    expect(reach.findIndex((t, k) => !(t < (reach[k - 1] ?? Infinity)))).toBe(-1);
  }
});

test('with no freedom an interval has no end', () => {
  expect(criticalValue(0.95, 0)).toBe(Infinity);
});

test.each([95, 0, 1, NaN, '0.95'])('a level of %j is refused', (level) => {
  expect(() => criticalValue(level, 3)).toThrow(/level must be a number between 0 and 1/);
});
