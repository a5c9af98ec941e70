// NIST's nonlinear regressions, from where MADAM_NIST points: see peers/README.md. Run alone, it prints them as JSON.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * @typedef {{ name: string, model: string, starts: number[][], certified: number[], stderr: number[], rss: number,
 *   x: number[], x2?: number[], y: number[] }} Regression
 */

const source =
  process.env.MADAM_NIST || fileURLToPath(new URL('../../shared/data/nist-nonlinear.json', import.meta.url));

/** The note of a table that is empty for want of NIST's problems. */
export const NIST_MISSING = "Skipped: NIST's problems are missing. bench/peers/README.md says where to get them.";

/** A model is compiled, here and in Python, so it may hold nothing but arithmetic. */
const ARITHMETIC = /^(?:b\d|x2?|exp|cos|sin|atan|PI|[\d.+\-*/()])+$/;

/** The certified values have 11 digits, so their sum is this near the certified one. Lanczos1's is mere rounding. */
const AGREEMENT = { relative: 1e-6, absolute: 1e-18 };

/** A regression's model as a function. @param {string} model @returns {(b: ArrayLike<number>, x: number, x2?: number) => number} */
export function nistFunction(model) {
  if (!ARITHMETIC.test(model)) throw new Error(`the model ${model} is not arithmetic in b1 to b9, x and x2`);
  const expression = model
    .replace(/b(\d)/g, (_, k) => `b[${k - 1}]`)
    .replace(/exp|cos|sin|atan|PI/g, 'Math.$&')
    // JavaScript refuses -(x)**2.
    .replaceAll('(-(', '(0-(');
  return /** @type {() => number} */ (new Function('b', 'x', 'x2', `return ${expression}`));
}

/**
 * A regression's sum of squares, as a function of its parameters.
 * @param {Pick<Regression, 'model' | 'x' | 'x2' | 'y'>} regression
 * @returns {(b: ArrayLike<number>) => number}
 */
export function nistLoss({ model, x, x2, y }) {
  const predict = nistFunction(model);
  return (b) => y.reduce((sum, seen, i) => sum + (predict(b, x[i], x2?.[i]) - seen) ** 2, 0);
}

/** Our spelling of what NIST writes in a model. @type {Record<string, string>} */
const SPELLINGS = { '[': '(', ']': ')', arctan: 'atan', pi: 'PI', x1: 'x' };

const numbersIn = (/** @type {string} */ line) => line.trim().split(/\s+/).map(Number);

/** One of NIST's own files. Its certified sum of squares shows whether it was read right. @param {string} text @returns {Regression} */
export function parseRegression(text) {
  const find = (/** @type {string} */ part, /** @type {RegExp} */ pattern) => {
    const match = pattern.exec(text);
    if (!match) throw new Error(`it has no ${part}`);
    return match.slice(1);
  };
  const [name] = find('dataset name', /Dataset Name:\s+(\w+)/);
  const [left, right] = find('model', /^Model:[^]*?^\s*(y|log\[y\])\s*=([^]+?)\+\s*e\s*$/m);
  const model = right.replace(/\s/g, '').replace(/\[|\]|arctan|pi|x1/g, (word) => SPELLINGS[word]);
  const rss = Number(find('residual sum of squares', /Residual Sum of Squares:\s+(\S+)/)[0]);
  const parameters = [...text.matchAll(/^\s*b\d\s*=(.+)/gm)].map(([, line]) => numbersIn(line));
  const [first, second, certified, stderr] = [0, 1, 2, 3].map((k) => parameters.map((row) => row[k]));
  const rows = find('data', /^Data:\s+y\s+x.*([^]+)/m)[0]
    .trim()
    .split('\n')
    .map(numbersIn);
  const [observed, x, x2] = rows[0].map((_, k) => rows.map((row) => row[k]));
  const y = left === 'y' ? observed : observed.map(Math.log);

  const sum = nistLoss({ model, x, x2, y })(certified);
  if (!(Math.abs(sum - rss) <= AGREEMENT.relative * rss + AGREEMENT.absolute)) {
    throw new Error(`its certified values give a sum of squares of ${sum}, not ${rss}`);
  }
  return { name, model, starts: [first, second], certified, stderr, rss, x, ...(x2 && { x2 }), y };
}

/** The 27 regressions, or none if they are missing. @returns {Regression[]} */
export function nistRegressions(path = source) {
  if (!existsSync(path)) return [];
  if (statSync(path).isFile()) return JSON.parse(readFileSync(path, 'utf8'));
  return readdirSync(path)
    .filter((name) => /\.dat$/i.test(name))
    .sort()
    .map((name) => {
      try {
        return parseRegression(readFileSync(join(path, name), 'utf8'));
      } catch (cause) {
        throw new Error(`${join(path, name)} is not as NIST publishes it: ${/** @type {Error} */ (cause).message}`, {
          cause,
        });
      }
    });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(JSON.stringify(nistRegressions()));
