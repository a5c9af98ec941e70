// The ordinary fits that a grouped one makes on its way: of all the rows pooled, of one level, and of each level.
import { namesOf } from '../../formula/expression.js';
import { indexColumn } from '../../formula/groups.js';
import { RESPONSE } from '../../formula/responses.js';
import { withoutSubscripts } from '../../formula/syntax.js';
import type { GroupedProblem } from '../../fitting/grouped/problem.js';
import { clamp, range, vector } from '../../linalg/dense.js';
import type { Parameter } from '../../search/space/parameters.js';
import { pause, waitFor } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import { PROGRAM } from '../caller.js';
import { fitEach } from '../each/index.js';
import { SCALE, startsOf } from '../formula-call.js';
import type { FormulaCall } from '../formula-call.js';
import { fitFormula } from '../formula-fit.js';
import { scaleName } from '../options.js';
import type { Options } from '../options.js';
import type { CurveSolution } from '../result.js';
import type { GroupedCall } from './call.js';
import { sourcesFor } from './rows.js';

/** The share of a time limit that the pooled fit may use. */
const POOLED_SHARE = 0.25;

/** What holds for all these levels of a parameter, with the start of each. */
function specFor(levels: readonly Parameter[]): object {
  const start = vector(levels.length, (k) => levels[k].start ?? NaN);
  if (levels.every(({ min, max }) => min === max)) return { start, fixed: true };
  const least = levels.reduce((bound, { min }) => Math.min(bound, min), Infinity);
  const max = levels.reduce((bound, level) => Math.max(bound, level.max), -Infinity);
  const log = levels.every((level) => level.log);
  return { start, min: log && least <= 0 ? undefined : least, max, log };
}

/** Each is made under the loss that is in force, and ends when the grouped fit is stopped. */
export class PartFits {
  constructor(
    readonly problem: GroupedProblem,
    readonly call: GroupedCall,
  ) {}

  *#made<Result>(fit: (options: Options) => Promise<Result>): Work<Result> {
    const { robust, solver } = this.problem;
    const { family, absoluteSigma, seed } = this.call.options;
    let result!: Result;
    // It needs a turn of its own, and this one is idle meanwhile.
    solver.turn.end();
    yield* waitFor(async (signal) => {
      result = await fit({ family, absoluteSigma, seed, robust: robust?.loss, robustScale: robust?.scale, signal });
    });
    yield* pause();
    return result;
  }

  pooled(): Work<CurveSolution> {
    const { pooled, options } = this.call;
    const limit =
      options.maxTime === undefined ? { global: options.global } : { maxTime: POOLED_SHARE * options.maxTime };
    return this.#made((common) => fitFormula({ ...pooled, options: { ...common, ...limit } }));
  }

  /** Its rows are numbered as those of the grouped problem. */
  #onLevel(call: FormulaCall, level: number): Work<CurveSolution> {
    const { layout, table, caller } = this.call;
    const [begin, end] = layout.rowsOf(level);
    const rows = {
      sources: sourcesFor(call.model, table, begin, end),
      rows: end - begin,
      origins: new Uint32Array(end - begin).map((_, row) => begin + row),
      caller: { ...caller, place: (row: number) => caller.place(begin + row) },
    };
    return this.#made((options) => fitFormula({ ...call, ...rows, options, groups: undefined }));
  }

  /** The pooled model on one level's rows, so that it has every parameter to itself. */
  alone(level: number): Work<CurveSolution> {
    return this.#onLevel(this.call.pooled, level);
  }

  /** The nearest minimum of one level, with the shared parameters held. */
  nearest(values: Float64Array, level: number): Work<CurveSolution> {
    const { call } = this;
    const found = call.layout.pointOf(values, level);
    const parameters = Array.from(found, (start, j) => ({
      ...call.parameters[call.layout.placeOf(j, level)],
      start,
      ...(call.layout.shared.includes(j) && { min: start, max: start }),
    }));
    return this.#onLevel({ ...call, parameters, ...startsOf(parameters), found }, level);
  }

  /** The rows as data for the formula's text: a response is NaN in the rows of another. */
  *#unstacked(): Work<Map<string, Float64Array>> {
    const { table, model } = this.call;
    const [data, responses] = [new Map(table), table.get(RESPONSE) ?? []];
    const { equations } = model.formula;
    for (const name of equations.length > 1 ? namesOf('column', model.formula.left) : []) {
      const isRead = equations.map(({ left, right }) => namesOf('column', left, right).includes(name));
      data.set(
        name,
        (table.get(name) as Float64Array).map((value, row) => (isRead[responses[row]] ? value : NaN)),
      );
      yield* pause(responses.length);
    }
    return data;
  }

  /** The values that a search of each level finds, with the shared parameters held. All are on one twin. */
  *each(values: Float64Array): Work<Float64Array> {
    const { pooled, pooledPlaces, parameters, by, table, options } = this.call;
    const { text, grouped, system } = pooled.model.formula;
    const [data, specs] = [yield* this.#unstacked(), new Map<string, object>()];
    const placesOf = (j: number): [number, number] => [pooledPlaces.indexOf(j), pooledPlaces.lastIndexOf(j) + 1];
    for (const [j, { name }] of pooled.parameters.entries()) {
      const [[first, end], column] = [placesOf(j), grouped.get(name)];
      if (column === undefined) specs.set(name, { start: values[first], fixed: true });
      else if (column === by) specs.set(name, specFor(parameters.slice(first, end)));
      else
        data.set(
          name,
          (table.get(indexColumn(column)) as Float64Array).map((level) => values[first + level]),
        );
    }
    const name = scaleName(options.family);
    const { n } = pooled.model.response;
    const scale = options[name] === undefined ? {} : { [name]: n.kind === 'constant' ? n.value : SCALE };
    const [columns, given] = [Object.fromEntries(data), Object.fromEntries(specs)];
    const caller = { ...PROGRAM, firstTime: system?.firstTime };
    const { params } = yield* this.#made(({ absoluteSigma: _, ...common }) =>
      fitEach(
        withoutSubscripts(text),
        columns,
        given,
        { ...common, ...scale, time: system?.time, by: indexColumn(by) },
        caller,
      ),
    );

    const found = values.slice();
    for (const j of range(pooled.parameters.length).filter((k) => grouped.get(pooled.parameters[k].name) === by)) {
      const [first] = placesOf(j);
      params[pooled.parameters[j].name].forEach((value, level) => {
        const { min, max } = parameters[first + level];
        if (!Number.isNaN(value)) found[first + level] = clamp(value, min, max);
      });
    }
    return found;
  }
}
