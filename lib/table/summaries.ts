// Finds the rows that are totals, subtotals or means of others. Data may add up by chance, so a row counts only if that
// chance is small: for each number, its precision over the range in which it was to be expected.
import { median, range, vector } from '../linalg/dense.js';
import { chanceOfDigits, lastDigit, spreadOfLast } from './coincidence.js';
import type { Store, Totals } from './store.js';

/**
 * What a row's label says: it is a known word for a summary or stands among numbers, it is unlike the other rows', it is
 * a word among words, nothing, or that the row is data.
 */
export type Label = 'summary' | 'unlike' | 'word' | 'none' | 'data';

/** The greatest chance at which a last row is left out. A mean lies among its data, and so is far more often met by chance. */
const MOST_CHANCE: Record<Label, { sum: number; mean: number }> = {
  summary: { sum: Infinity, mean: Infinity },
  unlike: { sum: 5, mean: 0.1 },
  word: { sum: 0.05, mean: 2e-3 },
  none: { sum: 0.005, mean: 2e-4 },
  data: { sum: 0, mean: 0 },
};

/** What the chance is multiplied by for a sum of only two rows, and for each column of a total that does not add up. */
const DOUBT = { pair: 10, column: 100 };

/** A lone row in the middle of a table has its chance multiplied by this for each row, as any of them might have added up. */
const STRICT = 10;

/** So many columns are evidence enough, and so many rows show what a column's next value should be. */
const [MOST_COLUMNS, RECENT_ROWS] = [6, 20];

/** If no summary is among so many first rows, only so many last rows are tested. That keeps a plain table quick to read. */
const TESTED = { first: 3000, last: 100 };

/** A total may reach back over this many subtotals, or to the top. */
const MOST_GROUPS = 32;

/** Below a total or a mean may stand so many rows of other statistics, each with a label or with less than this chance. */
const STATISTICS = { rows: 8, chance: 0.1 };

/** Numbers that differ by less than this share are the same but for rounding. */
const ROUNDING = 1e-12;

interface Series {
  values: Float64Array;
  /** Those of the rows that come before `values`. */
  before: Totals;
  /** The last digit that most of them have. */
  unit: number;
}

type Tally = Pick<Totals, 'count' | 'sum'>;

/** A row whose numbers are sums or means. */
interface Candidate {
  row: number;
  /** That data would do the same. */
  chance: number;
  /** The greatest chance that its label allows, were it the last row. */
  allowed: number;
  /** The rows that it sums up. */
  terms: number;
  /** Whether no data follow it. */
  closes: boolean;
}

/** Half a unit for the total's own rounding, and as much again, at random, for each further term's. */
const slack = ({ unit }: Series, value: number, terms = 1): number =>
  (unit * (1 + Math.sqrt(terms - 1))) / 2 + ROUNDING * Math.abs(value);

const product = (factors: number[]): number => factors.reduce((all, one) => all * one, 1);

/** One pass down the rows. Those that it accepts count in no later sum. */
class Scan {
  readonly accepted: Candidate[] = [];
  /** The last candidate that it did not accept. */
  doubtful?: Candidate;
  readonly #data: number[] = [];
  readonly #totals: Totals[];
  /** The totals at the top, and after each group's summaries. */
  readonly #starts: Tally[][];

  constructor(
    readonly columns: Series[],
    readonly labelOf: (row: number) => Label,
    readonly last: number,
    readonly means: boolean,
    accepts: (candidate: Candidate) => boolean,
  ) {
    this.#totals = columns.map(({ before }) => ({ ...before }));
    this.#starts = [columns.map(() => ({ count: 0, sum: 0 }))];
    for (let row = 0; row <= last; row++) {
      const candidate = this.#candidate(row);
      if (!candidate || !accepts(candidate)) {
        this.doubtful = candidate ?? this.doubtful;
        this.#addData(row);
        continue;
      }
      if (this.accepted.at(-1)?.row !== row - 1) this.#starts.push(this.#totals.map((totals) => ({ ...totals })));
      this.accepted.push(candidate);
      if (candidate.closes) break;
    }
  }

  get rows(): number[] {
    return this.accepted.flatMap(({ row, closes }) =>
      closes ? range(this.last + 1 - row).map((k) => row + k) : [row],
    );
  }

  #addData(row: number): void {
    this.#data.push(row);
    for (let j = 0; j < this.columns.length; j++) {
      const value = this.columns[j].values[row];
      const totals = this.#totals[j];
      if (Number.isNaN(value)) continue;
      totals.count++;
      totals.sum += value;
      if (value < totals.least) totals.least = value;
      if (value > totals.most) totals.most = value;
    }
  }

  #candidate(row: number): Candidate | undefined {
    const starts = this.#starts;
    let best: Candidate | undefined;
    for (let k = starts.length - 1; k >= 0; k = k > starts.length - MOST_GROUPS || k === 0 ? k - 1 : 0) {
      const candidate = this.#summaryOf(starts[k], row);
      if (candidate && (!best || candidate.chance / candidate.allowed < best.chance / best.allowed)) best = candidate;
    }
    const below = this.last - row;
    if (!best || below > STATISTICS.rows) return best;
    const chances = range(below).map((k) => this.#chanceAsStatistic(row + 1 + k));
    if (chances.some((chance) => chance > STATISTICS.chance)) return best;
    return { ...best, chance: product(chances) * best.chance, closes: true };
  }

  #relation(start: Tally[], row: number, j: number): 'sum' | 'mean' | undefined {
    const column = this.columns[j];
    const value = column.values[row];
    const terms = this.#totals[j].count - start[j].count;
    const sum = this.#totals[j].sum - start[j].sum;
    if (this.means && Math.abs(value - sum / terms) <= slack(column, value)) return 'mean';
    return Math.abs(value - sum) <= slack(column, value, terms) ? 'sum' : undefined;
  }

  /** About the least chance that some row of the group adds up so, which is quick to find. It is infinite if nothing adds up. */
  #bestCase(start: Tally[], row: number): number {
    let chance = 1;
    let terms = 0;
    for (let j = 0; j < this.columns.length; j++) {
      const { values, unit } = this.columns[j];
      const { least, most, count } = this.#totals[j];
      const value = values[row];
      if (!this.#relation(start, row, j)) chance *= Number.isNaN(value) ? 1 : DOUBT.column;
      else {
        terms = Math.max(terms, count - start[j].count, 1);
        if (value !== least && value !== most)
          chance *= Math.min(1, unit / (Math.max(most, value) - Math.min(least, value)));
      }
    }
    return terms > 0 ? chance * terms : Infinity;
  }

  #summaryOf(start: Tally[], row: number): Candidate | undefined {
    const bestCase = this.#bestCase(start, row);
    if (bestCase === Infinity) return undefined;
    if (bestCase >= 1 && this.last - row > STATISTICS.rows && MOST_CHANCE[this.labelOf(row)].sum < 1) return undefined;
    const filled = range(this.columns.length).filter((j) => !Number.isNaN(this.columns[j].values[row]));
    const relations = filled.map((j) => this.#relation(start, row, j));
    const kind = relations.includes('sum') ? 'sum' : 'mean';
    const allowed = MOST_CHANCE[this.labelOf(row)][kind];
    if (allowed === 0) return undefined;
    const terms = Math.max(...filled.map((j) => this.#totals[j].count - start[j].count));
    if (allowed < Infinity && (terms < 2 || (kind === 'mean' && relations.includes(undefined)))) return undefined;

    const rows = [...this.#data.slice(-RECENT_ROWS), row];
    const recent = filled.map((j) => rows.map((i) => this.columns[j].values[i]));
    const chances = filled.map((j, k) => {
      const chance =
        this.#chanceIn(j, row, start[j], relations[k], spreadOfLast(recent[k], recent.slice(0, k))) *
        chanceOfDigits(recent[k]);
      // A number that is no sum, and just what was to be expected, shows that the row is data.
      return relations[k] ? Math.min(1, chance) : chance < 1 ? DOUBT.column : Number.MAX_SAFE_INTEGER;
    });
    return { row, chance: product(chances) * (terms === 2 ? DOUBT.pair : 1), allowed, terms, closes: false };
  }

  #chanceIn(j: number, row: number, start: Tally, relation: 'sum' | 'mean' | undefined, spread: number): number {
    const [{ values, unit }, { least, most, sum, count }] = [this.columns[j], this.#totals[j]];
    const value = values[row];
    // Among zeros, a value that merely comes again is the sum of those above it.
    if (relation && [least, most].some((extreme) => Math.abs(value - extreme) <= ROUNDING * Math.abs(value))) return 1;
    const error = relation ? Math.abs(value - (sum - start.sum) / (relation === 'sum' ? 1 : count - start.count)) : 0;
    const digit = Math.min(unit, lastDigit(value));
    const precision = digit * (1 + 2 * Math.round(error / digit));
    return precision / Math.min(spread, Math.max(most, value) - Math.min(least, value));
  }

  /** It is 1 unless each of the row's numbers is the same statistic of its column. */
  #chanceAsStatistic(row: number): number {
    const filled = this.columns.filter(({ values }) => !Number.isNaN(values[row]));
    const fits = filled.map((column) => {
      const value = column.values[row];
      const data = new Float64Array(this.#data.map((i) => column.values[i]).filter((entry) => !Number.isNaN(entry)));
      const matches = statisticsOf(data).map(
        (one, k) => Math.abs(one - value) <= slack(column, value, k === 0 ? data.length : 1),
      );
      return {
        matches,
        chance: Math.min(1, Math.min(column.unit, lastDigit(value)) / (data[data.length - 1] - data[0])),
      };
    });
    if (!fits.at(0)?.matches.some((_, k) => fits.every(({ matches }) => matches[k]))) return 1;
    const most = MOST_CHANCE[this.labelOf(row)].sum < 1 ? 1 : STATISTICS.chance;
    return Math.min(most, fits[0].matches.length * product(fits.map(({ chance }) => chance)));
  }
}

/** The sum, mean, count, least, greatest, median, variances, standard deviations and standard error. It sorts the data. */
function statisticsOf(data: Float64Array): number[] {
  const n = data.sort().length;
  const mean = data.reduce((sum, entry) => sum + entry / n, 0);
  const squares = data.reduce((sum, entry) => sum + (entry - mean) ** 2, 0);
  const variances = [squares / (n - 1), squares / n];
  return [
    n * mean,
    mean,
    n,
    data[0],
    data[n - 1],
    median(data),
    ...variances,
    ...[...variances, variances[0] / n].map(Math.sqrt),
  ];
}

/** Summaries that close every group, down to the last row, vouch for each other. Any other must stand out alone. */
function scan(columns: Series[], labelOf: (row: number) => Label, means: boolean): Scan {
  const last = Math.max(...columns.map(({ values }) => values.findLastIndex((value) => !Number.isNaN(value))));
  const together = new Scan(columns, labelOf, last, means, ({ chance, allowed }) => chance < Math.max(1, allowed));
  const { accepted } = together;
  if (accepted.length === 0) return together;
  // One that neither its place nor its label singles out could have stood on any row of its group.
  const isAnywhere = ({ closes, allowed }: Candidate): boolean => !closes && allowed < 1;
  const chance = product(accepted.map((one) => Math.min(one.chance, 1) * (isAnywhere(one) ? one.terms : 1)));
  if (accepted.at(-1)?.closes && accepted.every(({ allowed }) => chance < allowed)) return together;
  return new Scan(
    columns,
    labelOf,
    last,
    means,
    (one) => one.chance * (isAnywhere(one) ? STRICT * last : 1) < one.allowed,
  );
}

function seriesOf(store: Store, first: number, rows: number): Series {
  const values = vector(rows - first, (i) => store.get(first + i));
  const digits = Array.from(
    values.subarray(0, TESTED.last).filter((value) => !Number.isNaN(value)),
    lastDigit,
  );
  return {
    values,
    before: store.totalsAbove(first),
    unit: digits.sort((a, b) => a - b).at((digits.length - 1) >> 1) ?? 1,
  };
}

/** Whether the first number is half of its column's sum or a third, as a total is without subtotals or with them. */
function opensWithTotal(store: Store, { before, values }: Series): boolean {
  const sum = values.reduce((all, value) => all + (value || 0), before.sum);
  return [2, 3].includes(Number((sum / store.get(0)).toFixed(2)));
}

/** The columns from the first row on that needs testing. */
function tested(stores: Store[], rows: number, labelOf: (row: number) => Label): { first: number; columns: Series[] } {
  const between = (from: number, to: number): Series[] => stores.map((store) => seriesOf(store, from, to));
  if (rows > TESTED.first && scan(between(0, TESTED.first), labelOf, true).accepted.length === 0) {
    const columns = between(rows - TESTED.last, rows);
    if (!stores.some((store, j) => opensWithTotal(store, columns[j]))) return { first: rows - TESTED.last, columns };
  }
  return { first: 0, columns: between(0, rows) };
}

/** The rows that sum up others, whether they stand below those or above, and a last row that may. */
export function findSummaries(
  stores: Store[],
  rows: number,
  labelOf: (row: number) => Label,
): { found: number[]; doubtful?: number } {
  if (stores.length === 0) return { found: [] };
  const { first, columns } = tested(stores.slice(0, MOST_COLUMNS), rows, labelOf);
  const { rows: found, doubtful, last } = scan(columns, (row) => labelOf(first + row), true);
  if (found.length > 0 || first > 0) return { found: found.map((row) => first + row) };
  const reversed = columns.map((column) => ({ ...column, values: column.values.toReversed() }));
  const above = scan(reversed, (row) => labelOf(rows - 1 - row), false).rows;
  if (above.length > 0) return { found: above.map((row) => rows - 1 - row).reverse() };
  const isWhole = columns.every(({ values }) => !Number.isNaN(values[last]));
  return { found: [], doubtful: isWhole && doubtful?.row === last && doubtful.chance < 1 ? last : undefined };
}
