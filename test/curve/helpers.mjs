import { expect } from 'vitest';

/** Matches an object with these numbers, to so many decimals. */
export const near = (values, decimals = 5) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [key, expect.closeTo(value, decimals)]));

/** A value as a file of JSON gives it back. */
export const throughJson = (value) =>
  JSON.parse(JSON.stringify(value, (_, entry) => (ArrayBuffer.isView(entry) ? [...entry] : entry)));
