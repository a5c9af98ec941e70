// A saved curve.
import type { JsonObject } from '../../arguments/json.js';
import { band } from '../../curve/bands.js';
import type { FittedCurve } from '../../curve/bands.js';
import { Inversion } from '../../curve/invert.js';
import { scaleName } from '../../curve/options.js';
import { formulaCurve, predict } from '../../curve/predict.js';
import { openCurve } from '../../curve/saved.js';
import type { Inverse } from '../../curve/types.js';
import { hasTrials } from '../../fitting/families.js';
import type { Formula } from '../../formula/formula.js';
import type { LevelsByColumn } from '../../formula/groups.js';
import { reachOf } from '../../statistics/propagation.js';
import type { Source } from '../../table/types.js';
import { levelReader } from './levels.js';
import type { FoundLevels } from './levels.js';
import { addedFor, columnIn } from './task.js';
import type { Equation, Results, Task, TaskFlags } from './task.js';

type Columns = Record<string, Float64Array>;

/** The work for one response, on columns by name. */
interface Part extends Omit<Task, 'compute'> {
  /** Its grouping columns. */
  levels: LevelsByColumn;
  compute(numbers: Columns, levels: FoundLevels['columns'], rows: number): Results;
}

/** One that reads these columns and, for new observations, that of the fit's sigma or trials. */
function partOf(
  { curve, scale }: FittedCurve,
  inputs: readonly string[],
  observes: boolean,
  adds: string[],
  compute: (columns: object, scales?: Float64Array) => Results,
): Part {
  return {
    names: [...inputs, ...(observes && typeof scale === 'string' ? [scale] : [])],
    adds,
    levels: curve.levels ?? new Map(),
    compute(numbers, levels, rows) {
      const columns = { ...numbers, ...levels };
      if (!observes) return compute(columns);
      const given = typeof scale === 'string' ? numbers[scale] : new Float64Array(rows).fill(scale ?? 1);
      const found = compute(
        columns,
        given.map((entry) => (entry > 0 ? entry : 1)),
      );
      found.columns[0].forEach((_, i) => given[i] > 0 || (found.columns[0][i] = NaN));
      return {
        ...found,
        remarkOn: (row) => (given[row] > 0 ? found.remarkOn?.(row) : `a value of ${String(scale)} that is not above 0`),
      };
    },
  };
}

/** Takes their results from the rows whose levels were not fitted. */
function without(unknown: FoundLevels['unknown'], { columns, remarkOn }: Results): Results {
  for (const row of unknown.keys()) columns[0][row] = NaN;
  return { columns, remarkOn: (row) => unknown.get(row) ?? remarkOn?.(row) };
}

function taskOf(parts: Part[], sources: Source[]): Task {
  const names = [...new Set(parts.flatMap((part) => [...part.names, ...part.levels.keys()]))];
  const readers = parts.map(({ levels }) => levelReader(levels, sources));
  return {
    names,
    adds: parts.flatMap(({ adds }) => adds),
    compute(data, rows) {
      // A formula that reads no column is given one, to tell it the number of rows.
      const numbers: Columns =
        names.length > 0
          ? Object.fromEntries(names.map((name, j) => [name, columnIn(data, rows, j)]))
          : { row: new Float64Array(rows) };
      return parts.map((part, k) => {
        const { columns, unknown } = readers[k](numbers);
        return without(unknown, part.compute(numbers, columns, rows));
      });
    },
  };
}

function predicting(target: string, fitted: FittedCurve, flags: TaskFlags): Part {
  const { curve, family } = fitted;
  const prediction = flags.intervals === true && !flags.confidence;
  return partOf(fitted, curve.inputs(), prediction, addedFor(target, flags), (columns, scales) => {
    if (!flags.intervals) return { columns: [predict(curve, columns)] };
    const own = typeof fitted.scale === 'string' ? { [scaleName(family)]: scales } : {};
    const { fit, lower, upper } = band(fitted, columns, flags.level, { prediction, ...own });
    return { columns: [fit, lower, upper] };
  });
}

const REMARKS: Record<Inverse['status'], string | undefined> = {
  found: undefined,
  extrapolated: 'a reading that the curve gives only beyond the data',
  outside: 'a reading that lies outside the curve',
  ambiguous: 'a reading that the curve meets more than once',
};

/** A binomial curve's reading is a share, and no count. */
function inverting({ left, equations }: Formula, fitted: FittedCurve, flags: TaskFlags): Part {
  if (equations.length > 1)
    throw new TypeError(`--invert needs a curve of one response, and this has ${equations.length}`);
  const [inversion, side] = [new Inversion(fitted), formulaCurve(left, [], new Float64Array(0))];
  const observes = flags.intervals === true && !flags.confidence && !hasTrials(fitted.family);
  const reach = reachOf(fitted.errors, flags.level ?? 0.95);
  return partOf(fitted, side.inputs(), observes, addedFor(fitted.curve.inputs()[0], flags), (columns, scales) => {
    const found = inversion.of(predict(side, columns), flags.intervals ? { reach, scales } : undefined);
    const fields = ['value', ...(flags.intervals ? (['lower', 'upper'] as const) : [])] as const;
    return {
      columns: fields.map((field) => Float64Array.from(found, (one) => one[field])),
      remarkOn: (row) => REMARKS[found[row].status],
    };
  });
}

export function curveEquation(fields: JsonObject): Equation {
  const { formula, curves, fitted } = openCurve(fields);
  const predictions = (flags: TaskFlags): Part[] => [...curves].map(([target, own]) => predicting(target, own, flags));
  return {
    names: taskOf(predictions({}), []).names,
    hasErrors: fitted.errors !== undefined,
    taskFor: (flags, sources) =>
      taskOf(flags.invert ? [inverting(formula, fitted, flags)] : predictions(flags), sources),
  };
}
