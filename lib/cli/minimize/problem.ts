import { boxAround } from '../../arguments/bounds.js';
import type { LeastSquaresOptions } from '../../least-squares/index.js';
import type { MinimizeOptions } from '../../minimize/index.js';
import type { Goal } from '../../report/run.js';
import type { NamedStart } from '../../search/space/types.js';
import { UsageError } from '../errors.js';
import { refuseFlags } from '../loss/open.js';
import { counted } from '../output/words.js';
import type { SearchOptions } from '../search.js';
import type { StartValues } from '../values.js';

/** The flags that are the library's options of the same name. */
const PASSED_ON = [
  ...(['method', 'maximize', 'constraintTolerance', 'robust', 'global', 'bounds', 'seed'] as const),
  ...(['maxEvaluations', 'maxIterations', 'maxTime', 'target', 'journal', 'retryFailed'] as const),
];

export interface ProblemFlags extends Pick<MinimizeOptions & LeastSquaresOptions, (typeof PASSED_ON)[number]> {
  x0?: StartValues;
  param?: NamedStart;
  leastSquares?: boolean;
  option?: Record<string, unknown>;
  journal?: string;
}

/** What the flags ask the library for. */
export interface CommandProblem {
  x0: number[] | NamedStart;
  names: string[];
  options: SearchOptions;
  goal: Goal;
}

type Beginning = Pick<CommandProblem, 'x0' | 'names'>;

function fromList({ values, names }: StartValues, { bounds }: ProblemFlags): Beginning {
  if (bounds && bounds.length !== values.length) {
    const counts = `${counted(bounds.length, 'range')} for the ${counted(values.length, 'number')} of --x0`;
    throw new UsageError(`--bounds has ${counts}; ":" leaves a parameter free`);
  }
  boxAround(bounds, new Float64Array(values), '--x0', '--bounds');
  return { x0: values, names };
}

function beginningOf(flags: ProblemFlags): Beginning {
  const { x0, param } = flags;
  if (x0 && param) throw new UsageError('give either --x0 or --param, not both');
  if (x0) return fromList(x0, flags);
  if (!param) throw new UsageError('there is no start: give --x0, or a --param for each parameter');
  refuseFlags(flags, ['bounds'], 'is for --x0; a --param has its own range, as in k=0:5');
  return { x0: param, names: Object.keys(param) };
}

export function problemOf(flags: ProblemFlags): CommandProblem {
  if (flags.leastSquares) {
    refuseFlags(flags, ['maximize', 'method', 'option', 'constraintTolerance'], 'does not go with --least-squares');
  } else {
    refuseFlags(flags, ['robust'], 'needs --least-squares');
  }
  if (flags.journal === undefined) refuseFlags(flags, ['retryFailed'], 'needs --journal');
  const given = PASSED_ON.filter((flag) => flags[flag] !== undefined).map((flag) => [flag, flags[flag]] as const);
  return {
    ...beginningOf(flags),
    options: { ...Object.fromEntries(given), ...(flags.option && { options: flags.option }) },
    goal: flags.leastSquares ? 'squares' : flags.maximize ? 'maximum' : 'minimum',
  };
}
