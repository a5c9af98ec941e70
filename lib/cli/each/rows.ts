// What --by prints: a row for each group, as JSON, as CSV or for a terminal.
import { estimatesOf } from '../../report/curve/each.js';
import type { EachView } from '../../report/curve/each.js';
import { mapValues } from '../../support/records.js';
import { distinct } from '../../table/header.js';
import { csvLine } from '../csv/write.js';
import { jsonLine } from '../output/publish.js';

function jsonOf({ fits, derived = {}, profiles }: EachView, i: number): object {
  const own = (columns: Record<string, Float64Array>): Record<string, number> =>
    mapValues(columns, (values) => values[i]);
  return {
    key: fits.keys[i],
    params: own(fits.params),
    stderr: own(fits.stderr),
    profile: profiles && (profiles[i] ?? null),
    derived: mapValues(derived, own),
    fun: fits.fun[i],
    dof: fits.dof[i],
    rows: fits.rows[i],
    r2: fits.r2[i],
    success: fits.success[i] === 1,
    message: fits.message(i),
    warnings: fits.warnings(i),
  };
}

/** One list, in pieces, since a million groups are too long for one string. */
export function* jsonPieces(view: EachView): Generator<string> {
  for (const i of view.fits.keys.keys()) yield (i === 0 ? '[' : ',') + jsonLine(jsonOf(view, i)).trimEnd();
  yield ']\n';
}

/** Why a fit failed, or else what it warns of. */
function remarkOn({ fits }: EachView, i: number): string {
  const warnings = fits.warnings(i).map(({ message }) => message);
  return fits.success[i] ? warnings.join(' ') : fits.message(i);
}

export function* csvLines(view: EachView): Generator<string> {
  const { by, fits } = view;
  const estimates = estimatesOf(view);
  const names = estimates.flatMap(({ name, interval }) =>
    ['', '_stderr', ...(interval ? ['_lower', '_upper'] : [])].map((suffix) => name + suffix),
  );
  // A parameter may well be called r2.
  yield csvLine(distinct([by, ...names, 'rows', 'fun', 'r2', 'success', 'warnings', 'message']).names);
  for (const [i, key] of fits.keys.entries()) {
    const numbers = estimates.flatMap(({ value, stderr, interval }) => [value[i], stderr[i], ...(interval?.(i) ?? [])]);
    const codes = fits.warnings(i).map(({ code }) => code);
    const outcome = [String(fits.success[i] === 1), codes.join(' '), remarkOn(view, i)];
    yield csvLine([key, ...numbers, fits.rows[i], fits.fun[i], fits.r2[i], ...outcome]);
  }
}
