// CMA-ES alone, against what Hansen's tutorial says of it.
import { describe, expect, test } from 'vitest';
import { dot, range, vector } from '../../dist/linalg/dense.js';
import { DiagonalCovariance } from '../../dist/search/methods/cma-es/covariance.js';
import { cmaEs, uncorrelated } from '../../dist/search/methods/cma-es/index.js';
import { EvolutionStrategy, usualPopulation } from '../../dist/search/methods/cma-es/strategy.js';
import { drive, settingAt } from './helpers.mjs';

const N = 8;
const ones = vector(N, () => 1);

function run(loss, seed, covariance = uncorrelated) {
  const setting = settingAt(ones, { seed });
  const strategy = new EvolutionStrategy(
    setting,
    ones.slice(),
    covariance(setting.domain, ones.slice()),
    usualPopulation(N),
  );
  const points = [];
  const stopping = { negligible: () => 0, hopeless: ({ x }) => sphere(x) < 1e-12 };
  const best = drive(cmaEs(strategy, stopping), (x) => (points.push(x), loss(x)));
  return { best, strategy, points };
}

const sphere = (x) => dot(x, x);
const ellipsoid = (x) => x.reduce((sum, entry, i) => sum + 1e6 ** (i / (N - 1)) * entry ** 2, 0);

/** A Householder reflection, which mixes every coordinate with every other. */
const turned = (x) => x.map((entry) => entry - (2 * dot(x, ones)) / N);

describe.each([1, 2, 3])('with seed %i', (seed) => {
  test.each([
    ['a sphere', sphere, 2000],
    ['an ellipsoid of condition 1e6', ellipsoid, 4500],
    ['the same, turned', (x) => ellipsoid(turned(x)), 4500],
  ])('it solves %s at its published cost', (_, loss, most) => {
    const { best, points } = run(loss, seed);
    expect(sphere(best.x)).toBeLessThan(1e-12);
    expect(points.length).toBeLessThan(most);
  });

  test.each([
    ['whole', uncorrelated],
    ['diagonal', (domain, deviations) => new DiagonalCovariance(domain, deviations)],
  ])('its %s covariance becomes the inverse Hessian', (_, covariance) => {
    const deviations = run(ellipsoid, seed, covariance).strategy.covariance.deviations();
    const shares = range(N).map((i) => deviations[i] * 1e3 ** (i / (N - 1)));
    expect(Math.max(...shares) / Math.min(...shares)).toBeLessThan(4);
  });

  test('it goes by the order of the losses alone', () => {
    const [plain, warped] = [sphere, (x) => Math.cbrt(sphere(x)) * 1e3].map((loss) =>
      run(loss, seed).points.slice(0, 300),
    );
    expect(warped).toEqual(plain);
  });
});
