import type { CurveOptions } from '../../curve/index.js';
import { hasTrials } from '../../fitting/families.js';
import type { NamedStart } from '../../search/space/types.js';
import type { CsvFlags } from '../csv/flags.js';
import { UsageError } from '../errors.js';
import type { OutputFlags } from '../output/publish.js';

/** The flags that are the library's options as they stand. */
export type Passed = Pick<
  CurveOptions,
  'absoluteSigma' | 'family' | 'robust' | 'robustScale' | 'global' | 'seed' | 'maxTime' | 'time' | 'series'
>;

export interface CurveFlags extends CsvFlags, OutputFlags, Passed {
  model?: string;
  modelFile?: string;
  param?: NamedStart;
  sigma?: string;
  trials?: string;
  derive?: string[];
  profile?: boolean;
  by?: string;
}

/** A flag that would be ignored is refused, before the file is read. */
export function checkFlags(flags: CurveFlags): void {
  const { family = 'gaussian', robust } = flags;
  if (flags.robustScale !== undefined && !robust) throw new UsageError('--robust-scale needs --robust');
  if (flags.absoluteSigma && flags.sigma === undefined) throw new UsageError('--absolute-sigma needs --sigma');
  if (flags.trials !== undefined && !hasTrials(family)) throw new UsageError('--trials needs --family binomial');
  if (family !== 'gaussian' && (robust ?? flags.sigma) !== undefined) {
    throw new UsageError(`${robust ? '--robust' : '--sigma'} cannot be used with --family ${family}`);
  }
}
