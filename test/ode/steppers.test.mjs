import fc from 'fast-check';
import { runtime } from 'madam-opt';
import { afterAll, describe, expect, test } from 'vitest';
import { compile } from '../../dist/formula/compile.js';
import { gradient } from '../../dist/formula/derivatives.js';
import { parseFormula } from '../../dist/formula/formula.js';
import { addon } from '../../dist/kernels/addon.js';
import { atOnce } from '../../dist/support/work.js';

const { Columns, Solver, levels, setSimd, takeStep } = addon();
const numbers = (...values) => Float64Array.from(values);
const parsed = (text) => parseFormula(text, (name) => name === 't' || name === 'y');
const { simd } = runtime();
afterAll(() => setSimd(simd));

// It is not linear, depends on time, and couples its states. With g = 1 + ab(eᵗ − 1), u = b/g and v = log(g).
const system = numbers(
  ...atOnce(parsed("u' = -a*exp(t)*u^2; v' = a*exp(t)*u; u(0) = b; v(0) = 0; y = u").system.code()),
);
const [a, b] = [0.7, 1.3];

/** The states, and then the slopes of each in a and b. */
function exactly(t) {
  const [rise, g] = [Math.expm1(t), 1 + a * b * Math.expm1(t)];
  return [b / g, Math.log(g), (-b * b * rise) / g ** 2, 1 / g ** 2, (b * rise) / g, (a * rise) / g];
}

describe.each(levels.flatMap((level) => [false, true].map((stiff) => [level, stiff])))(
  '%s, stiff: %s',
  (level, stiff) => {
    const SHARE = 0.37;
    function errorsAt(h) {
      setSimd(level);
      const out = takeStep(system, numbers(a, b), stiff, h, SHARE);
      const [end, estimate, within] = [0, 6, 12].map((first) => out.slice(first, first + 6));
      const parts = {
        end: end.map((value, i) => value - exactly(h)[i]),
        estimate,
        within: within.map((value, i) => value - exactly(SHARE * h)[i]),
      };
      return (name, ...stretch) => Math.hypot(...parts[name].slice(...stretch));
    }

    // A method of order p errs by h^(p + 1) in one step.
    test.each([
      ['end', 5],
      ['estimate', 4],
      ['within', 4],
    ])('the %s of a step has order %i, in its values and in its slopes', (name, order) => {
      const [long, short] = [errorsAt(0.02), errorsAt(0.01)];
      for (const stretch of [[0, 2], [2]]) {
        const found = Math.log2(long(name, ...stretch) / short(name, ...stretch)) - 1;
        expect(found).toBeGreaterThan(order - 0.3);
        expect(found).toBeLessThan(order + 0.7);
      }
    });
  },
);

test('only the Rosenbrock step damps a mode that is far too fast for it', () => {
  const decay = numbers(...atOnce(parsed("y' = -k*y; y(0) = 1").system.code()));
  expect(Math.abs(takeStep(decay, numbers(1e8), true, 1, 0)[0])).toBeLessThan(1e-6);
  expect(Math.abs(takeStep(decay, numbers(1e8), false, 1, 0)[0])).toBeGreaterThan(1e6);
});

test('any spoiled program of a system is refused or harmless', () => {
  const { right } = parsed("u' = ifelse(t > a, -b*u, v); v' = -1e4*(v - u); u(0) = b; v(0) = 0; y = u + v");
  const parameters = ['a', 'b'];
  const { code } = compile([...gradient(right, parameters), right], { columns: ['t'], parameters });
  const columns = new Columns(4, 1);
  columns.append(0, numbers(2, 0, 1, 1));
  const job = numbers(0, 4, 1, -1, ...[0.5, 1], ...[-9, -9], ...[9, 9]);
  const odd = fc.oneof(fc.integer({ min: -2, max: 40 }), fc.constantFrom(NaN, Infinity, 0.5, 1e9, 2 ** 32));
  // Its limit on steps stays, so that each try is short.
  const limited = code.with(3, 200);
  fc.assert(
    fc.property(fc.nat(code.length - 1), odd, fc.boolean(), (at, value, cuts) => {
      const spoiled = cuts ? limited.subarray(0, at) : limited.with(at, at === 3 ? 200 : value);
      try {
        columns.evaluate(spoiled, numbers(0.5, 1), 0, new Float64Array(12));
        new Solver(columns, spoiled, spoiled, numbers(), numbers(0, 1e-8, -1, 0), job, numbers()).advance(2);
      } catch (error) {
        expect(error).toBeInstanceOf(RangeError);
      }
    }),
    { numRuns: 3000, seed: 1 },
  );
});
