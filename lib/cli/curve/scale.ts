// --sigma and --trials. With several responses, each may have its own, as in re=re_error,im=0.1.
import { labelOf } from '../../formula/formula.js';
import { parseStatements } from '../../formula/syntax.js';
import { mapValues } from '../../support/records.js';
import { looksNumeric } from '../../table/cells.js';
import type { CurveFlags } from './flags.js';

/** A number, or a column's name. */
type Scale = string | number;

export type Scales = Scale | Record<string, Scale>;

/** Undefined unless it names a response, since a column's own name may have an equals sign. */
function byResponse(text: string, model: string): Scales | undefined {
  const responses = parseStatements(model).map(labelOf);
  const pairs = text.split(/,(?=[^,=]*=)/).map((pair) => pair.split(/=(.*)/s, 2).map((side) => side.trim()));
  if (pairs.some(({ length }) => length < 2) || !pairs.some(([name]) => responses.includes(name))) return undefined;
  return Object.fromEntries(pairs.map(([name, scale]) => [name, looksNumeric(scale) ? Number(scale) : scale]));
}

/** What the flags say, with the columns as the user spelled them. */
export function scalesOf({ sigma, trials }: CurveFlags, model: string): Scales | undefined {
  if (sigma === undefined && /^\d+$/.test(trials ?? '')) return Number(trials);
  const text = sigma ?? trials;
  return text === undefined ? undefined : (byResponse(text, model) ?? text);
}

export function columnsIn(scales?: Scales): string[] {
  const all = typeof scales === 'object' ? Object.values(scales) : [scales];
  return [...new Set(all.filter((scale) => typeof scale === 'string'))];
}

/** @param names - The table's names for the columns that the scales have, in their order. */
export function respelled(scales: Scales, names: string[]): Scales {
  const typed = columnsIn(scales);
  const own = (scale: Scale): Scale => (typeof scale === 'string' ? names[typed.indexOf(scale)] : scale);
  if (typeof scales !== 'object') return own(scales);
  return mapValues(scales, (scale) => own(scale));
}

export function scaleFor(response: string, scales?: Scales): Scale | undefined {
  if (typeof scales !== 'object') return scales;
  return Object.hasOwn(scales, response) ? scales[response] : undefined;
}
