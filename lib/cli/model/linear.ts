// A saved linear model.
import * as check from '../../arguments/checks.js';
import { outOfRange } from '../../arguments/errors.js';
import { listOf, numbers, object, optional } from '../../arguments/json.js';
import type { JsonObject } from '../../arguments/json.js';
import { linearBand } from '../../fit/band.js';
import type { LinearErrors } from '../../fit/band.js';
import { predict } from '../../fit/model.js';
import { quoted } from '../output/words.js';
import { addedFor, columnIn } from './task.js';
import type { Equation } from './task.js';

export interface SavedLinear {
  kind: 'linear';
  target: string;
  intercept: number;
  coefficients: Record<string, number>;
  /** The column of weights. */
  weights?: string;
  /** `columns` gives the order in which the rest has them. */
  errors?: LinearErrors & { columns: string[] };
}

function openErrors(fields: JsonObject, size: number): LinearErrors {
  const given = object(fields.leverage, 'errors.leverage');
  const field = <T>(name: string, checked: check.Check<T>): T => checked(given[name], `errors.leverage.${name}`);
  const place = check.integer(0, size - 1);
  const members = field('members', numbers(undefined, place));
  const relation: check.Check<LinearErrors['leverage']['relations'][0]> = (value, name) => {
    const { column, tolerance, weights } = object(value, name);
    return {
      column: place(column, `${name}.column`),
      tolerance: check.nonNegative(tolerance, `${name}.tolerance`),
      weights: numbers()(weights, `${name}.weights`).subarray(0, members.length),
    };
  };
  const [shift, scale, mean] = ['shift', 'scale', 'mean'].map((name) => field(name, numbers(size)));
  const factor = field('factor', numbers((members.length * (members.length + 1)) / 2));
  return {
    dof: check.integer(1)(fields.dof, 'errors.dof'),
    deviation: check.nonNegative(fields.deviation, 'errors.deviation'),
    largestWeight: optional(check.positive)(fields.largestWeight, 'errors.largestWeight'),
    leverage: {
      base: field('base', check.nonNegative),
      shift,
      scale,
      mean,
      members,
      factor,
      relations: field('relations', listOf(relation)),
    },
  };
}

export function linearEquation(fields: JsonObject): Equation {
  const [given, saved] = [object(fields.coefficients, 'coefficients'), optional(object)(fields.errors, 'errors')];
  const keys = Object.keys(given);
  if (keys.length === 0) throw outOfRange('coefficients', 'those of at least one column', given);
  const names = saved ? listOf(check.text, keys.length)(saved.columns, 'errors.columns') : keys;
  const coefficients = Float64Array.from(names, (name) =>
    check.finite(given[name], `the coefficient of ${quoted(name)}`),
  );
  const [intercept, target] = [check.finite(fields.intercept, 'intercept'), check.text(fields.target, 'target')];
  const [errors, weightName] = [
    saved && openErrors(saved, names.length),
    optional(check.text)(fields.weights, 'weights'),
  ];

  const taskFor: Equation['taskFor'] = (flags) => {
    if (flags.invert) throw new TypeError('--invert needs a curve: fit a straight line with --model "y = a + b*x"');
    const prediction = flags.intervals && !flags.confidence;
    const read = prediction && weightName !== undefined ? [...new Set([...names, weightName])] : names;
    return {
      names: read,
      adds: addedFor(target, flags),
      compute(all, rows) {
        const data = read.length > names.length ? all.filter((_, k) => k % read.length < names.length) : all;
        const fit = predict({ data, rows, cols: names.length }, coefficients, intercept);
        if (!flags.intervals || !errors) return [{ columns: [fit] }];
        // A row with no weight may scatter without limit.
        const weights =
          prediction && weightName !== undefined
            ? columnIn(all, rows, read.indexOf(weightName)).map((weight) => Math.max(weight, Number.MIN_VALUE))
            : undefined;
        const { lower, upper } = linearBand(errors, data, fit, flags.level, { prediction, weights });
        return [{ columns: [fit, lower, upper] }];
      },
    };
  };
  return { names, hasErrors: errors !== undefined, taskFor };
}
