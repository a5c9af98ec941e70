/** An object with a value for each name. It is several times faster than `Object.fromEntries`. */
export function recordOf<T>(named: readonly { name: string }[], valueAt: (i: number) => T): Record<string, T> {
  const record: Record<string, T> = {};
  named.forEach(({ name }, i) => {
    const value = valueAt(i);
    // Assigning to this one name would set the prototype.
    if (name === '__proto__')
      Object.defineProperty(record, name, { value, enumerable: true, writable: true, configurable: true });
    else record[name] = value;
  });
  return record;
}

export function mapValues<From, To>(
  record: Record<string, From>,
  change: (value: From, name: string) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value, name)]));
}
