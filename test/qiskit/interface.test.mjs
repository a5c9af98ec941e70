import { ADAM, GradientDescent, OptimizerSupportLevel } from 'madam-opt/qiskit';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { expectNear } from '../helpers/numbers.mjs';
import { evaluatorOf, recording } from '../helpers/optimizers.mjs';
import { bowl, bowlGradient } from '../reference/problems.mjs';

const x0 = [0.5, 0.1, -1, 2, 3];

/** The bowl for points of five parameters joined together; `sizes` has each call's number of points. */
function groupedBowl() {
  const sizes = [];
  const f = (joined) => {
    sizes.push(joined.length / 5);
    return Array.from({ length: joined.length / 5 }, (_, j) => bowl(joined.subarray(5 * j, 5 * j + 5)));
  };
  return Object.assign(f, { sizes });
}

describe.each([
  { Class: ADAM, rate: { lr: 0.05 } },
  { Class: GradientDescent, rate: { learningRate: 0.1 } },
])('$Class.name', ({ Class, rate }) => {
  const create = (options) => new Class({ maxiter: 20, ...rate, ...options });

  test('it converges on differences, counts every evaluation, and leaves x0 alone', async () => {
    const [loss, start] = [recording(bowl), Float64Array.from(x0)];
    const result = await create({ maxiter: 2000 }).minimize(loss, start);
    expectNear(result.x, [1, 2, 3, 4, 5], 1e-3);
    expect(result).toMatchObject({ fun: bowl(result.x), nfev: loss.seen.length, njev: 0 });
    expect(result.nit).toBeLessThan(2000);
    expect([...start]).toEqual(x0);
  });

  test('a function, an asynchronous function and an Evaluator agree', async () => {
    const expected = await create().minimize(bowl, x0);
    for (const fun of [async (x) => bowl(x), evaluatorOf(bowl)])
      expect(await create().minimize(fun, x0)).toEqual(expected);
  });

  test('grouping gives groups of at most the limit, and the same result; unasked there are none', async () => {
    const [grouped, f, plain] = [create(), groupedBowl(), recording(bowl)];
    grouped.setMaxEvalsGrouped(3);
    expect(await grouped.minimize(f, x0)).toEqual(await create().minimize(plain, x0));
    expect(Math.max(...f.sizes)).toBe(3);
    expect(plain.seen.every((point) => point.length === 5)).toBe(true);
    await expect(grouped.minimize(bowl, x0)).rejects.toThrow("fun's result must be an array of 3 values");
  });

  test('it never evaluates outside the bounds', async () => {
    const loss = recording(bowl);
    const { x } = await create({ maxiter: 300 }).minimize(loss, [0, 1], {
      bounds: [
        [0, 0.5],
        [1, 1],
      ],
    });
    expect([...x]).toEqual([0.5, 1]);
    expect(loss.seen.every(([a, b]) => a >= 0 && a <= 0.5 && b === 1)).toBe(true);
  });

  test('optimize returns a triple, and draws a start within the bounds', async () => {
    const { x, fun, nfev } = await create().minimize(bowl, x0, { jac: bowlGradient });
    expect(await create().optimize(5, bowl, { initialPoint: x0, gradientFunction: bowlGradient })).toEqual([
      x,
      fun,
      nfev,
    ]);
    const variableBounds = [[10, 20], [null, -5], [5, null], null];
    const [[a, b, c, d]] = await create({ maxiter: 0 }).optimize(4, bowl, { variableBounds });
    expect([a > 10 && a < 20, b < -5, c > 5, d > 0 && d < 1]).toEqual([true, true, true, true]);
  });

  test('options can be read, changed and printed', async () => {
    const optimizer = create();
    optimizer.setOptions({ maxiter: 3 });
    expect(() => optimizer.setOptions({ maxiter: 9, tol: -1 })).toThrow('tol must be');
    expect((await new Class(optimizer.settings).minimize(bowl, x0)).nit).toBe(3);
    expect(optimizer.setting).toContain(`Optimizer: ${Class.name}\n-- maxiter: 3\n`);
    const log = vi.spyOn(console, 'log').mockReturnValue();
    onTestFinished(() => log.mockRestore());
    optimizer.printOptions();
    expect(log).toHaveBeenCalledWith('maxiter = 3');
  });

  test.each(['gradient', 'bounds', 'initialPoint'])('it supports %s', (what) => {
    const optimizer = create();
    const is = (level) => optimizer[`is${what[0].toUpperCase()}${what.slice(1)}${level}`];
    expect([optimizer.getSupportLevel()[what], optimizer[`${what}SupportLevel`]]).toEqual([2, 2]);
    expect(['Ignored', 'Supported', 'Required'].map(is)).toEqual([false, true, false]);
  });

  test.each([
    ["did you mean 'maxiter'?", () => create({ maxIter: 1 })],
    ['fun must be a function or an Evaluator, got 5', () => create().minimize(5, x0)],
    ['x0[0] must be finite, got NaN', () => create().minimize(bowl, [NaN])],
    ["the length of jac's result must be 5, got 1", () => create().minimize(bowl, x0, { jac: () => [1] })],
    ['the length of initialPoint must be 2, got 5', () => create().optimize(2, bowl, { initialPoint: x0 })],
    ['limit must be an integer, 1 or more, got 0', () => create().setMaxEvalsGrouped(0)],
  ])('%s', async (message, attempt) => {
    await expect(async () => attempt()).rejects.toThrow(message);
  });

  test('gradientNumDiff takes forward differences, grouped or not', async () => {
    const [expected, f] = [bowlGradient(x0).map((slope) => slope + 0.5), groupedBowl()];
    expectNear(Class.gradientNumDiff(x0, bowl, 0.5), expected, 1e-12);
    expectNear(Class.gradientNumDiff(x0, f, 0.5, 4), expected, 1e-12);
    expectNear(await Class.gradientNumDiff(x0, evaluatorOf(bowl), 0.5), expected, 1e-12);
    expect(f.sizes).toEqual([4, 2]);
  });

  test('wrapFunction appends its arguments', () => {
    expect(Class.wrapFunction((...all) => all, [2, 3])(1)).toEqual([1, 2, 3]);
  });
});

test("support levels have Qiskit's numbers", () => {
  expect(OptimizerSupportLevel).toMatchObject({ notSupported: 0, ignored: 1, supported: 2, required: 3 });
});

describe('GradientDescent', () => {
  test('takes a symmetric difference, and tells the callback after each step', async () => {
    const [loss, calls] = [recording(([x]) => x * x), []];
    const callback = (nfev, x, ...rest) => calls.push([nfev === loss.seen.length, x[0], ...rest]);
    await new GradientDescent({ maxiter: 2, learningRate: 0.25, perturbation: 0.5, callback }).minimize(loss, [4]);
    expect(calls).toEqual([
      [true, 2, 4, 8],
      [true, 1, 1, 4],
    ]);
    expect(loss.seen.flat()).toEqual([4, 4.5, 3.5, 2, 2.5, 1.5, 1]);
  });

  test("holds tol against the step's length", async () => {
    const descent = new GradientDescent({ learningRate: 0.01, tol: 0.1 });
    expect((await descent.minimize(bowl, [0], { jac: () => [1] })).nit).toBe(1);
  });

  test('asks for its iterator afresh in each run', async () => {
    const descent = new GradientDescent({ maxiter: 2, learningRate: () => [1, 0.5].values() });
    const run = () => descent.minimize(bowl, [0], { jac: () => [1] });
    expect([(await run()).x[0], (await run()).x[0]]).toEqual([-1.5, -1.5]);
    descent.setOptions({ maxiter: 3 });
    await expect(run()).rejects.toThrow('learningRate ran out after 2 rates');
    descent.setOptions({ learningRate: [1, 1] });
    await expect(run()).rejects.toThrow('the length of learningRate must be at least maxiter, 3, got 2');
  });
});
