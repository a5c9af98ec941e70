import { Madam, minimize } from 'madam-opt';
import { expect, test } from 'vitest';

test.each([
  ['maxEvals', 'maxEvaluations'],
  ['maxiter', 'maxIterations'],
  ['max_time', 'maxTime'],
  ['grad', 'gradient'],
  ['progress', 'onProgress'],
])('minimize takes %s for %s', async (typed, meant) => {
  await expect(minimize(() => 0, [0], { [typed]: 1 })).rejects.toThrow(`did you mean '${meant}'?`);
});

test.each([
  ['beta_2', 'beta2'],
  ['epsilon', 'eps'],
  ['temp', 'maxTemp'],
  ['alpah', 'alpha'],
])('Madam takes %s for %s', (typed, meant) => {
  expect(() => new Madam([0], { [typed]: 1 })).toThrow(`did you mean '${meant}'?`);
});

test('an option that is undefined keeps its default', () => {
  expect(new Madam([0], { alpha: undefined }).step([1])).toEqual(new Madam([0]).step([1]));
});
