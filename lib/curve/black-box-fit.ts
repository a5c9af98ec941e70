// A formula with discrete parameters or a journal is fitted as a black box, which can have both.
import { toEvaluator } from '../evaluators/function.js';
import { toNamed } from '../evaluators/naming.js';
import type { NamedPoint } from '../evaluators/naming.js';
import { NativeRows } from '../fitting/native/rows.js';
import { compile, compiling } from '../formula/compile.js';
import type { Program } from '../formula/compile.js';
import { differentiating } from '../formula/derivatives.js';
import type { AnyFit, Solution } from '../inference/result.js';
import { solve } from '../least-squares/solve.js';
import type { SolveOptions } from '../least-squares/solve.js';
import { clamp, dot, lowest } from '../linalg/dense.js';
import { costOf } from '../search/methods/gauss-newton/problem.js';
import { Interruption } from '../search/run/interruption.js';
import { recordedStart } from '../search/run/journal/header.js';
import { caveatOn } from '../search/run/termination.js';
import type { Caveat } from '../search/run/termination.js';
import type { Parameter } from '../search/space/parameters.js';
import { namedStart } from '../search/space/start.js';
import type { Start } from '../search/space/start.js';
import { complete } from '../support/work.js';
import type { Work } from '../support/work.js';
import type { FormulaCall } from './formula-call.js';
import { formulaSolution, observationsOf, withHints } from './formula-result.js';
import { ObservedLikelihood } from './likelihood.js';
import type { Options } from './options.js';
import { reopening } from './reopen.js';
import { checkMeans } from './result.js';
import type { CurveSolution } from './result.js';

/** Two starts whose sums of squares agree to this share are the same fit's, as two machines or releases find it. */
const SAME_FIT = 1e-6;

/** Fits the same formula and data with other parameters and options. */
type FitAgain = (parameters: unknown, options: Options) => Promise<Solution>;

/** The native fit in which every parameter is continuous. */
function relaxedFit({ parameters, options }: FormulaCall, fitAgain: FitAgain): Promise<Solution> {
  const relaxed = parameters.map(({ name, start, min, max, log, choices }) => {
    const values = choices?.slice(min, max + 1).map(Number) ?? [min, max];
    const [least, most] = [Math.min(...values), Math.max(...values)];
    const value = choices && start !== undefined ? choices[start] : start;
    return [name, { start: value, min: log && least <= 0 ? undefined : least, max: most, log }];
  });
  const { sigma, family, trials, absoluteSigma, robust, robustScale, seed, signal, maxTime = Infinity } = options;
  const { time, series } = options;
  const rough = {
    sigma,
    family,
    trials,
    absoluteSigma,
    robust,
    robustScale,
    time,
    series,
    seed,
    signal,
    maxTime: maxTime / 2,
  };
  return fitAgain(Object.fromEntries(relaxed), rough);
}

/** The values with each choice's number in place of its index. */
const numbersIn = (parameters: readonly Parameter[], values: Float64Array): Float64Array =>
  values.map((value, j) => Number(parameters[j].choices?.[value] ?? value));

/** A parameter's own start, or else the nearest that it can be to a value. */
function startNear({ start, choices, integer, min, max }: Parameter, value: number): number {
  const nearest = choices ? lowest(choices.map((choice) => Math.abs(Number(choice) - value))) : value;
  return start ?? clamp(integer ? Math.round(nearest) + 0 : nearest, min, max);
}

/** The relaxed fit's warning of a twin, which holds for this fit too if nothing was relaxed. */
function twinsOf(relaxed: Solution | undefined, { space }: Start, names: readonly string[]): Caveat[] {
  const twin = space.discrete.length === 0 ? relaxed?.result.warnings.find(({ code }) => code === 'twin') : undefined;
  if (!twin) return [];
  const other = space.inward(Float64Array.from(names, (name) => Number((twin.params as NamedPoint)[name])));
  return caveatOn(
    'twin',
    twin.parameters.map((name) => names.indexOf(String(name))),
    { other },
  );
}

function* likelihoodOf({ model, parameters }: FormulaCall, rows: NativeRows): Work<ObservedLikelihood | undefined> {
  const { response, layout, formula } = model;
  if (response.isGaussian) return undefined;
  const [y, n, mean] = [response.y, response.n, formula.right].map((side) => compile([side], layout));
  const origin = new Float64Array(parameters.length);
  return new ObservedLikelihood(
    response.family,
    [yield* rows.byRows(y, origin), yield* rows.byRows(n, origin)],
    (values) => rows.byRows(mean, numbersIn(parameters, values)),
  );
}

/** The addon still evaluates the formula and its slopes, but on this thread. */
export async function fitAsBlackBox(call: FormulaCall, fitAgain: FitAgain): Promise<CurveSolution> {
  const { model, options, parameters } = call;
  const { layout, formula } = model;
  const size = parameters.length;
  const rows = new NativeRows(call.rows, call.sources.length);
  const valuesAt = (params: NamedPoint): Float64Array =>
    Float64Array.from(layout.parameters, (name) => Number(params[name]));
  const began = performance.now();
  const interruption = new Interruption(options.signal, options.maxTime, began);
  const residuals = (params: NamedPoint): Promise<Float64Array> =>
    complete(rows.byRows(model.residuals, valuesAt(params)), interruption);
  const slopes: SolveOptions['slopes'] = (params) => complete(slopesAt(params as NamedPoint), interruption);

  let program: Program | undefined;
  function* slopesAt(params: NamedPoint): Work<Float64Array> {
    program ??= yield* compiling(yield* differentiating(model.residual, layout.parameters), layout);
    return yield* rows.byRows(program, valuesAt(params));
  }

  /** A journal belongs to its start, so one that was found is taken from there if it fits as well. */
  async function startsFrom({ x }: AnyFit): Promise<ArrayLike<number>> {
    const found = parameters.map((parameter, j) => startNear(parameter, x[j]));
    const recorded = options.journal === undefined ? undefined : recordedStart(options.journal);
    if (recorded?.length !== size) return found;
    const again = parameters.map(({ start, min, max }, j) => start ?? clamp(recorded[j], min, max));
    const costAt = async (start: number[]): Promise<number> =>
      costOf(await complete(rows.byRows(model.residuals, valuesAt(toNamed(Float64Array.from(start), parameters)))));
    const [now, then] = [await costAt(found), await costAt(again)];
    return Math.abs(now - then) <= SAME_FIT * now ? again : found;
  }

  try {
    await complete(rows.fill(call.sources));
    const observations = await complete(observationsOf(call, rows));
    const relaxed = call.starts.some(Number.isNaN) ? await relaxedFit(call, fitAgain) : undefined;
    const starts = relaxed ? await startsFrom(relaxed.result) : call.starts;
    const start = namedStart(parameters.map((parameter, j) => ({ ...parameter, start: starts[j] })));
    const twins = twinsOf(relaxed, start, layout.parameters);
    const likelihood = await complete(likelihoodOf(call, rows));
    const solution = await solve(
      toEvaluator(residuals, 'model'),
      start,
      { ...options, sigma: 1, slopes, began, likelihood },
      {
        assessment(end) {
          checkMeans(end, options);
          return withHints(end.caveats ? { ...end, caveats: [...end.caveats, ...twins] } : end, call);
        },
        reopen: (x, found) => reopening({ ...call, squares: dot(found, found), magnitude: observations.magnitude }, x),
        definitions: formula.definitions,
      },
    );
    const { residuals: found } = solution.result;
    return formulaSolution(solution, call, observations, found.length > 0 ? dot(found, found) : NaN);
  } finally {
    interruption.close();
    rows.close();
  }
}
