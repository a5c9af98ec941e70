import fc from 'fast-check';
import { expect, test } from 'vitest';
import { constant } from '../../dist/formula/expression.js';
import { parseFormula } from '../../dist/formula/formula.js';
import { Response } from '../../dist/fitting/families.js';
import { CompiledFormula } from '../../dist/fitting/native/compiled-formula.js';
import { addon } from '../../dist/kernels/addon.js';
import { atOnce } from '../../dist/support/work.js';
import { DECAY, decay } from './fixtures/curves.mjs';

const { Columns, GroupedSolver, Solver } = addon();
const names = ['a', 'k', 'c'];
const formula = parseFormula(DECAY, (name) => !names.includes(name));
const model = new CompiledFormula(formula, new Response('gaussian', formula.left, constant(1)), names, names);
const [squares, residuals] = [atOnce(model.squares()), model.residuals];
const numbers = (...values) => Float64Array.from(values);

function filled(rows = 20) {
  const columns = new Columns(rows, 2);
  Object.values(decay(rows)).forEach((values, j) => columns.append(j, values));
  return columns;
}

const BOX = [-9, -9, -9, 9, 9, 9];

/** Two jobs: one on all the rows, and one on ten of them, with weights. */
const problem = (rows = 20) => [
  ...[squares.full.code.slice(), squares.partial.code.slice(), squares.linear.slice(), numbers(2, 1e-8, -1, 0)],
  numbers(...[0, rows, 1, -1, 1, 1, 1, ...BOX], ...[5, 10, 1, 2, 2, 2, 2, ...BOX]),
  new Float64Array(12).fill(2),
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
    fc.property(fc.nat(5), fc.nat(), odd, fc.nat(2), (which, at, value, cut) => {
      const given = problem();
      given[which][at % given[which].length] = value;
      if (cut === 0) given[which] = given[which].subarray(0, at % given[which].length);
      survives(() => new Solver(columns, ...given).advance(5));
      survives(() => columns.evaluate(given[0], numbers(1, 1, 1), 0, new Float64Array(80)));
    }),
    { numRuns: 3000, seed: 1 },
  );
});

/** Three levels, each with its own a and c. */
const groupedProblem = () => [
  ...[...problem().slice(0, 4), 50, numbers(0, 2), numbers(7, 6, 7), 1],
  ...[1, -9, 9].map((value) => new Float64Array(7).fill(value)),
];
const groupedRoom = () => [12, 16, 3, 9, 24].map((length) => new Float64Array(length));

test("a grouped problem finds its shared rate, at the sum of its levels' costs", () => {
  const [solver, room] = [
    new GroupedSolver(filled(600), ...groupedProblem().with(6, numbers(200, 200, 200))),
    groupedRoom(),
  ];
  solver.advance(100);
  solver.read(...room);
  const [[status, , , cost], , , ends] = room;
  expect([status, room[0][8], ends[1] + ends[4] + ends[7]]).toEqual([1, expect.closeTo(0.8, 0), cost]);
});

test('any spoiled argument of a grouped problem is refused or harmless', () => {
  const columns = filled();
  fc.assert(
    fc.property(fc.nat(15), fc.nat(), odd, fc.nat(3), (which, at, value, how) => {
      const given = [...groupedProblem(), ...groupedRoom()];
      const old = given[which];
      if (typeof old === 'number' || how === 0) given[which] = value;
      else given[which] = how === 1 ? old.subarray(0, at % old.length) : old.with(at % old.length, value);
      survives(() => {
        const solver = new GroupedSolver(columns, ...given.slice(0, 11));
        solver.read(...given.slice(11));
        solver.advance(5);
        solver.read(...given.slice(11));
      });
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
      const objects = [columns, new Solver(columns, ...problem())];
      const methods = [Columns, Solver].flatMap(({ prototype }) =>
        Object.getOwnPropertyNames(prototype).map((name) => prototype[name]),
      );
      for (const method of [...methods, ...methods]) {
        for (const object of [...objects, {}]) survives(() => method.apply(object, given));
      }
      for (const impostor of [given[0], objects[1], Object.create(Columns.prototype)]) {
        expect(() => new Solver(impostor, ...problem())).toThrow(TypeError);
      }
    }),
    { numRuns: 150, seed: 1 },
  );
  expect(() => GroupedSolver.prototype.advance.call(new Solver(filled(), ...problem()), 1)).toThrow();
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
  expect(() => new Solver(columns, ...problem(3))).toThrow(RangeError);
});

test('a solver that is running keeps its data, and refuses to be read', async () => {
  const columns = filled(300_000);
  const solver = new Solver(columns, ...problem(300_000));
  const out = new Float64Array(16);
  await new Promise((resolve) => {
    solver.advance(100, resolve);
    columns.release(300_000);
    survives(() => solver.read(out));
  });
  solver.read(out);
  expect(out[6]).toBeCloseTo(0.8, 2);
  solver.close();
  expect(() => solver.read(out)).toThrow(/neither running nor closed/);
});
