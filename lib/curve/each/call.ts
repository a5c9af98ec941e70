// Checks a call of curveFitEach, and makes from it the call of curveFit for any one group.
import * as check from '../../arguments/checks.js';
import { columnLabel, isList, tableOf } from '../../arguments/columns.js';
import type { ColumnsByName, UncheckedColumn } from '../../arguments/columns.js';
import { wrongType } from '../../arguments/errors.js';
import { parseOptions } from '../../arguments/options.js';
import { HIDDEN, namesOf } from '../../formula/expression.js';
import { namesIn } from '../../formula/formula.js';
import { RESPONSE } from '../../formula/responses.js';
import { range } from '../../linalg/dense.js';
import { isRecord, toParameters } from '../../search/space/parameters.js';
import { mapValues } from '../../support/records.js';
import { atOnce, complete } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import type { Caller } from '../caller.js';
import { fitCurve } from '../curve-fit.js';
import { formulaCall, SCALE } from '../formula-call.js';
import type { FormulaCall } from '../formula-call.js';
import { checkOptions, curveOptions, forEachResponse, namedColumn, scaleName } from '../options.js';
import type { Options } from '../options.js';
import type { CurveSolution } from '../result.js';
import { GroupedData, isMatrix } from './data.js';
import type { Parts, ResponseColumns } from './data.js';
import { EachStarts } from './starts.js';
import type { EachProgress } from './types.js';

const eachOptions = {
  ...curveOptions,
  by: check.text,
  onProgress: check.callable<(progress: EachProgress) => unknown>(),
};

function partsOf({ model: { formula, layout }, options }: FormulaCall): Parts[] {
  const { equations } = formula;
  const [option, targets] = [scaleName(options.family), equations.map(({ target }) => target)];
  return layout.columns.map((name) => {
    if (name === RESPONSE) return range(equations.length);
    if (name === SCALE) return forEachResponse(option, options[option], targets) as Parts;
    return equations.map(({ left, right }) => (namesOf('column', left, right).includes(name) ? name : 0));
  });
}

/** What the whole batch is run under. Every other option holds for each fit. */
export interface EachLimits {
  signal?: AbortSignal;
  maxTime?: number;
  onProgress?: (progress: EachProgress) => unknown;
}

export class EachCall {
  readonly limits: EachLimits;
  readonly starts: EachStarts;
  readonly options: Options;
  /** The parameters, in the order of a point. */
  readonly names: string[];
  /** For a formula: its call on one row of made-up data. */
  readonly typical: FormulaCall | undefined;
  /** For a formula: where each of its model's columns comes from. */
  readonly parts: Parts[];
  readonly #responses: ResponseColumns[];
  readonly #free: number;
  readonly #given: Record<string, unknown>;
  readonly #used = new Map<string, [values: unknown, label: string]>();
  readonly #by: UncheckedColumn | undefined;

  constructor(
    readonly model: unknown,
    data: unknown,
    parameters: unknown,
    options: unknown,
    readonly caller: Caller,
  ) {
    if (typeof model !== 'string' && typeof model !== 'function')
      throw wrongType('model', 'a formula or a function', model);
    const table = tableOf(data, 'data');
    const { by, signal, maxTime, onProgress, journal, ...given } = parseOptions(eachOptions, options);
    if (journal !== undefined) throw new TypeError('journal cannot be used with curveFitEach: it records a single fit');
    [this.limits, this.starts] = [{ signal, maxTime, onProgress }, new EachStarts(parameters ?? {})];
    this.#by = by === undefined ? undefined : namedColumn('by', by, table);

    const option = scaleName(given.family ?? 'gaussian');
    const named = (scale: unknown, label: string): unknown => {
      if (typeof scale === 'string' && Object.hasOwn(table, scale)) this.#use(table, scale);
      if (!isList(scale) && !isMatrix(scale)) return scale;
      this.#used.set(HIDDEN + label, [scale, label]);
      return HIDDEN + label;
    };
    const scale = given[option];
    given[option] =
      isRecord(scale) && !isMatrix(scale)
        ? mapValues(scale, (one, key) => named(one, `${option}.${key}`))
        : named(scale, option);
    [this.#given, this.options] = [given, checkOptions(given)];
    const names =
      typeof model === 'string' ? namesIn(model, given.time) : Object.keys(table).filter((name) => name !== by);
    if (given.series !== undefined) names.push(namedColumn('series', given.series, table).name ?? given.series);
    for (const name of names) if (Object.hasOwn(table, name)) this.#use(table, name);

    const row = Object.fromEntries([...Object.keys(table), ...this.#used.keys()].map((name) => [name, [1]]));
    const checked = this.starts.extremes.map((specs) =>
      typeof model === 'string'
        ? formulaCall(model, row, specs, this.options, caller)
        : { parameters: toParameters(specs, given.bounds) },
    );
    this.typical = 'model' in checked[0] ? checked[0] : undefined;
    this.names = checked[0].parameters.map(({ name }) => name);
    this.#free = checked[0].parameters.filter(({ min, max }) => min < max).length;
    this.parts = this.typical ? partsOf(this.typical) : [...this.#used.keys()].map((name) => [name]);
    this.#responses = this.parts[0].map((_, k) => ({
      needed: this.parts.map((parts) => parts[k]).filter((part) => typeof part === 'string'),
      left: this.typical ? namesOf('column', this.typical.model.formula.equations[k].left) : [],
    }));
  }

  /** The name of the column that gives the groups. */
  get by(): string | undefined {
    return this.#by?.name;
  }

  #use(table: ColumnsByName, name: string): void {
    this.#used.set(name, [table[name], columnLabel(name, 'data')]);
  }

  *group(): Work<GroupedData> {
    const data = yield* GroupedData.of(this.#used, this.#by);
    this.starts.checkLengths(data.keys.length);
    return data;
  }

  /** One group's data, with a caller whose messages refer to the user's own rows. */
  *#single(all: GroupedData, group: number): Work<[ColumnsByName, Caller]> {
    const { caller } = this;
    const { data, rows } = yield* all.single(group, this.#responses);
    if (rows.length === 0) throw new RangeError('every row has a missing value');
    if (rows.length * this.#responses.length < this.#free)
      throw new RangeError(`there are fewer rows, ${rows.length}, than parameters to fit`);
    const entry = (name: string, row: number): string => {
      const column = all.columns.get(name) ?? { label: name, isShared: true, entry: undefined };
      const place = all.placeOf(column, group, rows[row]);
      return caller.entry?.(name, place) ?? column.entry?.(place) ?? `${column.label}[${place}]`;
    };
    const place = (row: number): string => caller.place(all.placeOf({ isShared: !this.#by }, group, rows[row]));
    return [data, { ...caller, entry, place }];
  }

  /** `curveFit` on one group. */
  async fitAlone(all: GroupedData, group: number, signal?: AbortSignal): Promise<CurveSolution> {
    const [data, caller] = await complete(this.#single(all, group));
    return fitCurve(this.model, data, this.starts.of(group), { ...this.#given, signal }, caller);
  }

  /** For a group that is short enough for a lane. */
  formulaCallFor(all: GroupedData, group: number, signal?: AbortSignal): FormulaCall {
    const [data, caller] = atOnce(this.#single(all, group));
    return formulaCall(String(this.model), data, this.starts.of(group), { ...this.options, signal }, caller);
  }
}
