import { expect, test } from 'vitest';
import { criticalValue } from '../../dist/statistics/student.js';

test.each([
  [0.95, 1, 12.706204736174694],
  [0.95, 3, 3.182446305283708],
  [0.99, 30, 2.7499956535672254],
  [0.95, Infinity, 1.959963984540054],
])('a level of %d with %d degrees of freedom reaches %d errors', (level, dof, reach) => {
  expect(criticalValue(level, dof)).toBeCloseTo(reach, 5);
});

test('with no freedom an interval has no end', () => {
  expect(criticalValue(0.95, 0)).toBe(Infinity);
});

test.each([95, 0, 1, NaN, '0.95'])('a level of %j is refused', (level) => {
  expect(() => criticalValue(level, 3)).toThrow(/level must be a number between 0 and 1/);
});
