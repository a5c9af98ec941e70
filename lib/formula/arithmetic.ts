import { addon } from '../kernels/addon.js';
import type { NativeColumns, Operation } from '../kernels/curve-types.js';

type Scalar = (a: number, b: number) => number;

let oneRow: NativeColumns | undefined;

/** What JavaScript lacks, by a program of one instruction, whose layout is in native/binding/program.h. */
const inAddon =
  (operation: Operation): Scalar =>
  (a, b) => {
    const [{ Columns, operations }, out] = [addon(), new Float64Array(1)];
    const code = Float64Array.of(2, 0, 2, 1, 1, operations[operation], 2, 0, 1);
    (oneRow ??= new Columns(1, 0)).evaluate(code, Float64Array.of(a, b), 0, out);
    return out[0];
  };

/** Each operation on single numbers, for folding constants and for sizing up starts. */
export const ARITHMETIC: Record<Operation, Scalar> = {
  copy: (a) => a,
  negate: (a) => -a,
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  chain: (a, b) => (Number.isFinite(a * b) ? a * b : 0),
  atMost: (a, b) => Number(a <= b),
  below: (a, b) => (a < b ? 1 : a >= b ? 0 : NaN),
  equal: (a, b) => (a === b ? 1 : a < b || a > b ? 0 : NaN),
  when: (a, b) => (a === 0 ? 0 : Number.isNaN(a) ? a : b),
  floor: Math.floor,
  min: Math.min,
  max: Math.max,
  pow: Math.pow,
  abs: Math.abs,
  sqrt: Math.sqrt,
  exp: Math.exp,
  expm1: Math.expm1,
  log: Math.log,
  log1p: Math.log1p,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  erf: inAddon('erf'),
  erfc: inAddon('erfc'),
  gamma: inAddon('gamma'),
  lgamma: inAddon('lgamma'),
  digamma: inAddon('digamma'),
  voigt: inAddon('voigt'),
  voigtAlong: inAddon('voigtAlong'),
  voigtAcross: inAddon('voigtAcross'),
  deviance: inAddon('deviance'),
};
