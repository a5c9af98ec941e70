import fc from 'fast-check';
import { expect, test } from 'vitest';
import { constant } from '../../dist/curve/formula/expression.js';
import { parseFormula } from '../../dist/curve/formula/formula.js';
import { Model } from '../../dist/curve/model.js';
import { addon } from '../../dist/kernels/addon.js';
import { DECAY, decay } from './fixtures/curves.mjs';

const { Columns, Descents } = addon();
const names = ['a', 'k', 'c'];
const { squares, residuals } = new Model(
  parseFormula(DECAY, (name) => !names.includes(name)),
  constant(1),
  names,
  names,
);
const numbers = (...values) => Float64Array.from(values);

function filled(rows = 20) {
  const columns = new Columns(rows, 2);
  Object.values(decay(rows)).forEach((values, j) => columns.append(j, values));
  return columns;
}

const problem = () => [
  ...[squares.full.code.slice(), squares.partial.code.slice(), squares.linear.slice()],
  ...[numbers(-9, -9, -9), numbers(9, 9, 9), numbers(2, 1, 1e-8, -1), numbers(1, 1, 1, 2, 2, 2)],
];

function survives(work) {
  try {
    work();
  } catch (error) {
    expect([TypeError, RangeError]).toContain(error.constructor);
  }
}

const odd = fc.oneof(fc.integer({ min: -1, max: 40 }), fc.double());

test('any spoiled entry of a problem is refused or harmless', () => {
  const columns = filled();
  fc.assert(
    fc.property(fc.nat(6), fc.nat(), odd, fc.nat(2), (which, at, value, cut) => {
      const given = problem();
      given[which][at % given[which].length] = value;
      if (cut === 0) given[which] = given[which].subarray(0, at % given[which].length);
      survives(() => new Descents(...given, columns).advance(5));
      survives(() => columns.evaluate(given[0], numbers(1, 1, 1), 0, new Float64Array(80)));
    }),
    { numRuns: 3000, seed: 1 },
  );
});

test('any arguments are refused or harmless', () => {
  const anything = fc.oneof(
    odd,
    fc.float64Array(),
    fc.float32Array(),
    fc.constantFrom(undefined, 'x', {}, ...problem()),
  );
  fc.assert(
    fc.property(fc.array(anything, { maxLength: 7 }), (given) => {
      const columns = filled();
      const objects = [columns, new Descents(...problem(), columns)];
      const methods = [Columns, Descents].flatMap(({ prototype }) =>
        Object.getOwnPropertyNames(prototype).map((name) => prototype[name]),
      );
      for (const method of [...methods, ...methods]) {
        for (const object of [...objects, {}]) survives(() => method.apply(object, given));
      }
      for (const impostor of [given[0], objects[1], Object.create(Columns.prototype)]) {
        expect(() => new Descents(...problem(), impostor)).toThrow(TypeError);
      }
    }),
    { numRuns: 150, seed: 1 },
  );
});

test('columns are read only when they are full, and until they are released', () => {
  const columns = new Columns(3, 2);
  const evaluate = () => columns.evaluate(residuals.code, numbers(1, 1, 1), 0, new Float64Array(3));
  expect(columns.append(0, numbers(1, 2, NaN))).toBe(false);
  expect(evaluate).toThrow(RangeError);
  expect(() => columns.append(1, numbers(1, 2, 3, 4))).toThrow(RangeError);
  expect(columns.append(1, numbers(1, 2, 3))).toBe(true);
  evaluate();
  columns.release(3);
  expect(evaluate).toThrow(RangeError);
  expect(() => new Descents(...problem(), columns)).toThrow(RangeError);
});

test('descents that are running keep their data, and refuse to be read', async () => {
  const columns = filled(300_000);
  const descents = new Descents(...problem(), columns);
  const out = new Float64Array(14);
  await new Promise((resolve) => {
    descents.advance(100, resolve);
    columns.release(300_000);
    survives(() => descents.read(out));
  });
  descents.read(out);
  expect(out[5]).toBeCloseTo(0.8, 2);
  descents.close();
  expect(() => descents.read(out)).toThrow(/neither running nor closed/);
});
