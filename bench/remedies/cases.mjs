// The problems of the other suites, and some that only a remedy can solve, as one list of runs.
import { minimize } from 'madam-opt';
import { Random } from '../../dist/support/random.js';
import { bbob } from '../global/bbob.mjs';
import * as squares from '../least-squares/problems.mjs';
import { solve as solveSquares } from '../least-squares/solve.mjs';
import { carelessFamily, kinkedFits, wildFamily } from '../minimize/careless.mjs';
import { nistProblems } from '../minimize/nist.mjs';
import { families, list } from '../minimize/problems.mjs';
import { solve } from '../minimize/solve.mjs';
import { designs, peerSet, textbook } from '../parameters/constrained-problems.mjs';

/**
 * `until` counts the evaluations to the goal, if that was met. A run misleads if it missed it, and says all is well.
 * @typedef {{ until?: number, evaluations: number, misleads: boolean }} Outcome
 * @typedef {() => Promise<Outcome>} Case
 * @typedef {import('../minimize/solve.mjs').Problem} Problem
 * @typedef {import('../parameters/constrained-problems.mjs').Problem} Constrained
 */

/** @type {(until: number | undefined, result: import('madam-opt').MinimizeResult) => Outcome} */
const outcome = (until, { nfev, success, undetermined }) => ({
  until,
  evaluations: nfev,
  misleads: !until && success && undetermined.length === 0,
});

/** Each run makes its problem afresh, so that noisy ones repeat. @type {<P>(make: () => P[], run: (problem: P) => Promise<Outcome>) => Case[]} */
const each = (make, run) => make().map((_, k) => () => run(make()[k]));

/** @type {(make: () => Problem[], options?: (problem: Problem) => import('madam-opt').MinimizeOptions) => Case[]} */
const plain = (make, options) =>
  each(make, async (problem) => {
    const { reached, result } = await solve(problem, { maxEvaluations: 10_000, ...options?.(problem) });
    return outcome(reached?.evaluations, result);
  });

/** @type {(make: () => squares.Problem[]) => Case[]} */
const fitted = (make) =>
  each(make, async (problem) => {
    const { reached, result } = await solveSquares(problem, { maxEvaluations: 1000 });
    return outcome(reached, result);
  });

/** @type {(problem: squares.Problem) => Problem} */
const summed = ({ residuals, truth = residuals, ...rest }) => ({
  ...rest,
  loss: (x) => squares.sumOfSquares(residuals(x)),
  truth: (x) => squares.sumOfSquares(truth(x)),
});

/** A gradient with the wrong sign in its first entry. @type {(loss: (x: Float64Array) => number) => (x: Float64Array) => number[]} */
const wrongGradient = (loss) => (x) =>
  list(x.length, (i) => ((i > 0 ? 1 : -1) * (loss(x.with(i, x[i] + 1e-6)) - loss(x.with(i, x[i] - 1e-6)))) / 2e-6);

/** @type {(instance: number) => Problem[]} */
const bbobProblems = (instance) =>
  list(24, (k) => k + 1).map((id) => {
    const [{ gap, least }, random] = [bbob(id, instance, 5), new Random(id, instance)];
    const x0 = list(5, () => 8 * random.uniform() - 4);
    return { name: `f${id}`, loss: (x) => least + gap(x), x0, bounds: x0.map(() => [-5, 5]), goal: least + 1e-4 };
  });

/**
 * The constrained problems, each with a change to its start, its units or its loss.
 * @typedef {{ x0?: number[], units?: number[], blur?: (fun: number, x: number[]) => number, slack?: number, cheap?: boolean }} Change
 * @param {number} seed
 * @param {(problem: Constrained, random: Random) => Change} change
 */
function constrained(seed, change) {
  const problems = Object.values({ ...peerSet, ...textbook, ...designs });
  return problems.map((problem, k) => async () => {
    const { minimum, compute, bounds } = problem;
    const {
      x0 = problem.x0,
      units = x0.map(() => 1),
      blur,
      slack = 1e-5,
      cheap,
    } = change(problem, new Random(seed, k));
    const natural = (/** @type {Float64Array} */ x) => units.map((unit, i) => x[i] / unit);
    let [count, until] = [0, /** @type {number | undefined} */ (undefined)];
    const lists = (/** @type {Float64Array} */ x) => {
      const [, atMostZero, zero = []] = compute(...natural(x));
      return { atMostZero, zero };
    };
    const loss = (/** @type {Float64Array} */ x) => {
      const [[fun], { atMostZero, zero }] = [compute(...natural(x)), lists(x)];
      const feasible = Math.max(...atMostZero, ...zero.map(Math.abs)) <= 1e-6;
      count++;
      if (feasible && fun <= minimum + slack * (1 + Math.abs(minimum))) until ??= count;
      return cheap ? fun : { fun: blur?.(fun, natural(x)) ?? fun, atMostZero, zero };
    };
    const box = /** @type {((number | null)[] | null)[] | undefined} */ (bounds)?.map((pair, i) =>
      (pair ?? [null, null]).map((end) => end && end * units[i]),
    );
    const start = x0.map((value, i) => Math.min(Math.max(value, box?.[i][0] ?? -Infinity), box?.[i][1] ?? Infinity));
    const extras = cheap && { constraints: lists, gradient: wrongGradient((x) => compute(...natural(x))[0]) };
    const result = await minimize(loss, start, { bounds: box, maxEvaluations: 3000, seed, ...extras });
    return outcome(until, result);
  });
}

/** @type {(seed: number) => Record<string, Record<string, Case[]>>} */
export const casesFor = (seed) => {
  const seeds = list(4, (k) => 97 + 4 * seed + k);
  const size = (/** @type {Constrained} */ { minimum }) => 1 + Math.abs(minimum);
  return {
    minimize: {
      NIST: plain(nistProblems, () => ({ seed })),
      'NIST, moved': plain(() => squares.nist({ jostle: 0.1, seed }).map(summed)),
      'NIST, noisy': plain(
        () => squares.nist({ noise: 1e-3, seed }).map(summed),
        () => ({ maxEvaluations: 1000 }),
      ),
      BBOB: plain(
        () => bbobProblems(seed),
        () => ({ maxEvaluations: 5000 }),
      ),
      'careless starts': plain(() => carelessFamily(seeds)),
      'wild noise': plain(() => wildFamily(seeds)),
      'least deviations': plain(() => seeds.flatMap(kinkedFits)),
      ...Object.fromEntries(
        Object.entries(families).map(([name, make]) => [
          name,
          plain(
            () => make(seed),
            () => ({ seed, maxEvaluations: 50_000 }),
          ),
        ]),
      ),
      'a wrong gradient': plain(families['Moré, Garbow and Hillstrom'], ({ loss }) => ({
        gradient: wrongGradient(loss),
      })),
    },
    constrained: {
      'as published': constrained(seed, () => ({})),
      'from afar': constrained(seed, ({ x0 }, random) => ({
        x0: x0.map((value) => 5 * (value || 1) * random.normal()),
      })),
      'from zeros': constrained(seed, ({ x0 }) => ({ x0: x0.map(() => 0) })),
      'in the wrong units': constrained(seed, ({ x0 }, random) => ({
        units: x0.map(() => 10 ** (4 * (random.below(5) - 2))),
      })),
      noisy: constrained(seed, (problem, random) => ({
        blur: (fun) => fun + 1e-4 * size(problem) * random.normal(),
        slack: 1e-3,
      })),
      rounded: constrained(seed, () => ({ blur: (fun) => Number(fun.toPrecision(6)), slack: 1e-4 })),
      'a wrong gradient': constrained(seed, () => ({ cheap: true })),
    },
    leastSquares: {
      NIST: fitted(() => squares.nist()),
      'NIST, moved': fitted(() => squares.nist({ jostle: 0.3, seed })),
      'NIST, noisy': fitted(() => squares.nist({ noise: 1e-3, seed })),
      ...Object.fromEntries(Object.entries(squares.families).map(([name, make]) => [name, fitted(make)])),
    },
  };
};
