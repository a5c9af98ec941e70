// Dates as days since 1970. Date.parse would not do: it guesses at the order, and depends on the machine's time zone.
import { quoted } from '../support/words.js';
import { bare } from './cells.js';
import { placeOf, TableError } from './errors.js';
import type { Dialect } from './types.js';

/** The order of day, month and year in a date such as 03/04/05. */
export type DateOrder = 'dmy' | 'mdy' | 'ymd';

export const DATE_ORDERS: readonly DateOrder[] = ['dmy', 'mdy', 'ymd'];

const ORDER_NAMES = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

const DAY = /^(\d{1,4}|[a-z]{3,9})[-/., ]{1,2}(\d{1,4}|[a-z]{3,9})(?:[-/., ]{1,2}(\d{1,4}))?$/i;
const TIME =
  /(?:T|,?\s+)(\d\d?):([0-5]\d)(?::((?:[0-5]\d|60)(?:[.,]\d+)?))?\s?([ap]m)?\s?(?:Z|UTC|GMT|([+-])(\d\d):?(\d\d)?)?$/i;

/** No date is longer, and the patterns need not search what is. */
const LONGEST = 60;

/** As in POSIX, 69 is 1969 and 68 is 2068. */
const FIRST_SHORT_YEAR = 1969;

export const MILLISECONDS_A_DAY = 86_400_000;

function monthOf(part: string): number {
  return /^\d\d?$/.test(part) ? Number(part) : MONTHS.findIndex((name) => name.startsWith(part.toLowerCase())) + 1;
}

function daysOf(yearPart: string, monthPart: string, dayPart: string): number {
  if (!/^(?:\d\d){1,2}$/.test(yearPart) || !/^\d\d?$/.test(dayPart)) return NaN;
  const [written, month, day] = [Number(yearPart), monthOf(monthPart) - 1, Number(dayPart)];
  const year = yearPart.length > 2 ? written : FIRST_SHORT_YEAR + ((written + 2000 - FIRST_SHORT_YEAR) % 100);
  const date = new Date(0);
  const time = date.setUTCFullYear(year, month, day);
  return date.getUTCMonth() === month && date.getUTCDate() === day ? time / MILLISECONDS_A_DAY : NaN;
}

/** The share of a day, in UTC. */
function shareOf(time: (string | undefined)[]): number {
  const [, hours, minutes, seconds = '0', half, sign, zoneHours = '0', zoneMinutes = '0'] = time;
  const second = Number(seconds.replace(',', '.'));
  // 24:00 is the end of a day, and a leap second is the last of a minute.
  const late = Number(hours) === 24 && Number(minutes) + second > 0;
  if (Number(hours) > (half ? 12 : 24) || late || (second >= 60 && Number(minutes) % 15 !== 14)) return NaN;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const ahead = (sign === '-' ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return (60 * (60 * hour + Number(minutes) - ahead) + second) / 86_400;
}

/** A cell's days under each order: NaN where it is no date, and the same for all where it can be read in only one way. */
export function readingsOf(cell: string, stated?: DateOrder): Record<DateOrder, number> | undefined {
  const text = bare(cell);
  if (text.length > LONGEST) return undefined;
  const time = TIME.exec(text);
  const parts = DAY.exec(text.slice(0, time?.index));
  if (!parts) return undefined;
  const [a, b, c] = [parts[1], parts[2], parts.at(3)];
  const share = time ? shareOf(time) : 0;
  const certain = (days: number): Record<DateOrder, number> => ({
    dmy: days + share,
    mdy: days + share,
    ymd: days + share,
  });
  // A month, such as 2020-03 or Mar 2020, is its first day.
  if (/^\d{4}$/.test(a)) return certain(daysOf(a, b, c ?? '1'));
  if (c === undefined) return certain(b.length === 4 ? daysOf(b, a, '1') : NaN);
  if (/^\D/.test(a)) return certain(daysOf(c, a, b));
  // The day comes first in 14-Mar-21, unless the user says that the year does.
  if (/^\D/.test(b)) return certain(stated === 'ymd' && c.length < 4 ? daysOf(a, b, c) : daysOf(c, b, a));
  return { dmy: daysOf(c, b, a) + share, mdy: daysOf(c, a, b) + share, ymd: daysOf(a, b, c) + share };
}

export const isDate = (cell: string): boolean =>
  [undefined, 'ymd' as const].some((stated) => Object.values(readingsOf(cell, stated) ?? {}).some(Number.isFinite));

/** Works out the order of one column's dates: each may rule some out. */
export class DateReader {
  /** Those under which every cell so far is a date. */
  orders: readonly DateOrder[];
  readonly #name: string;
  readonly #dialect: Dialect;
  /** The first cell that the orders read differently, and the one that left a single order. */
  #doubt?: string;
  #proof?: string;
  #shortYear = false;

  constructor(name: string, dialect: Dialect) {
    this.#name = name;
    this.#dialect = dialect;
    this.orders = dialect.dates ? [dialect.dates] : DATE_ORDERS;
  }

  /** Whether the cells so far have one meaning. */
  get settled(): boolean {
    return this.#doubt === undefined || this.orders.length === 1;
  }

  /** Undefined if the cell is not a date under any order that is left. */
  read(cell: string, line: number): Record<DateOrder, number> | undefined {
    const readings = readingsOf(cell, this.#dialect.dates);
    const left = this.orders.filter((order) => readings && Number.isFinite(readings[order]));
    if (!readings || left.length === 0) return undefined;
    if (left.some((order) => readings[order] !== readings[left[0]])) this.#doubt ??= placeOf(cell, line, this.#name);
    if (left.length === 1 && this.orders.length > 1) this.#proof = `${quoted(bare(cell))} on line ${line}`;
    this.#shortYear ||= !/^[^:]*\d{4}/.test(cell);
    this.orders = left;
    return readings;
  }

  /** For a cell that `read` did not take. */
  complaint(cell: string, line: number): string {
    const order = isDate(cell) ? ` with the ${this.orders.map((left) => ORDER_NAMES[left]).join(' or the ')}` : '';
    return `${placeOf(cell, line, this.#name)} is not a date${order}`;
  }

  /** The order to read by, at the end of the column. */
  conclude(): DateOrder {
    if (this.settled) return this.orders[0];
    const ways = this.orders.map((order) => ORDER_NAMES[order]).join(' or the ');
    const settings = this.orders.map((order) => this.#dialect.spell('dates', order)).join(' or ');
    throw new TableError(`${this.#doubt ?? ''} could have the ${ways}, and no other date settles it: pass ${settings}`);
  }

  get note(): string {
    const order = this.#proof ? `, with the ${ORDER_NAMES[this.orders[0]]}, as ${this.#proof} shows` : '';
    const years = this.#shortYear
      ? ` Two digits stand for a year from ${FIRST_SHORT_YEAR} to ${FIRST_SHORT_YEAR + 99}.`
      : '';
    return `Read the dates in ${quoted(this.#name)} as days since 1970${order}.${years}`;
  }
}
