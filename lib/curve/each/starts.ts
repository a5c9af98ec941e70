// The parameters of many fits, whose starts may differ from one to the next.
import { isList, numbersOf } from '../../arguments/columns.js';
import { outOfRange, wrongType } from '../../arguments/errors.js';
import { isRecord, labelOf } from '../../search/space/parameters.js';

type Specs = Record<string, unknown>;

const withStart = (spec: unknown, start: number | undefined): unknown => ({
  ...(isRecord(spec) && spec),
  start: Number.isNaN(start) ? undefined : start,
});

export class EachStarts {
  readonly #specs: Specs;
  /** By name, the starts that were given as lists. An entry of NaN is no start. */
  readonly lists = new Map<string, Float64Array>();

  constructor(given: unknown) {
    if (!isRecord(given)) throw wrongType('parameters', 'an object, such as { k: 0.1 }', given);
    this.#specs = { ...given };
    for (const [name, spec] of Object.entries(given)) {
      const values = isRecord(spec) ? spec.start : spec;
      if (!isList(values)) continue;
      this.lists.set(name, numbersOf({ label: `start of ${labelOf(name)}`, values }, 0, values.length).slice());
    }
  }

  #with(startIn: (list: Float64Array) => number | undefined): Specs {
    const own = [...this.lists].map(([name, list]) => [name, withStart(this.#specs[name], startIn(list))]);
    return { ...this.#specs, ...(Object.fromEntries(own) as Specs) };
  }

  /** As `curveFit` takes them, for one fit. */
  of(group: number): Specs {
    return this.#with((list) => list[group]);
  }

  /** The same with the least of each list, and with the largest. If these are in range, all are. */
  get extremes(): Specs[] {
    return [Math.min, Math.max].map((extreme) =>
      this.#with((list) => {
        const known = list.filter((start) => !Number.isNaN(start));
        return known.reduce((a, b) => extreme(a, b), known[0]);
      }),
    );
  }

  checkLengths(count: number): void {
    for (const [name, { length }] of this.lists) {
      if (length !== count)
        throw outOfRange(`the length of the start of ${labelOf(name)}`, `${count}, one for each fit`, length);
    }
  }
}
