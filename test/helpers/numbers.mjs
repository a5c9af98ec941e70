import { expect } from 'vitest';

/** `tolerance` is absolute: one number, or a function of the index. */
export function expectNear(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  const allowed = typeof tolerance === 'function' ? tolerance : () => tolerance;
  for (let i = 0; i < expected.length; i++) {
    if (Math.abs(actual[i] - expected[i]) <= allowed(i)) continue;
    expect.fail(`entry ${i} is ${actual[i]}, not within ${allowed(i)} of ${expected[i]}`);
  }
}

export const bytesOf = (vector) => Buffer.from(vector.buffer, vector.byteOffset, vector.byteLength);

export function expectSameBits(actual, expected) {
  expect(bytesOf(actual).equals(bytesOf(expected)), 'the two vectors have the same bits').toBe(true);
}

const SENTINEL = 12345;

/** A view that starts `offset` numbers into its buffer, with a way to see that nothing around it was written. */
export function fenced(Type, offset, length, entry) {
  const whole = new Type(offset + length + 17).fill(SENTINEL);
  const view = whole.subarray(offset, offset + length);
  for (let i = 0; i < length; i++) view[i] = entry(i);
  const intact = () => [...whole.subarray(0, offset), ...whole.subarray(offset + length)].every((x) => x === SENTINEL);
  return { view, intact };
}
