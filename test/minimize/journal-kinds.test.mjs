import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fingerprints } from '../../dist/search/run/fingerprints.js';
import { Journal } from '../../dist/search/run/journal/journal.js';
import { scratchFolder } from '../helpers/sandbox.mjs';

const x0 = Float64Array.of(1, 0);
const [key] = fingerprints([x0]);
const naming = [{ name: 'rate' }, { name: 'scheme', choices: ['upwind', 2, null] }];
const residuals = Float64Array.of(0.1, -0, NaN, -Infinity);
const jacobian = Float64Array.of(1, 2, 3, 4, 5, 6, 7, NaN);
const constrained = { fun: 3, atMostZero: Float64Array.of(-1, Infinity), zero: new Float64Array() };

const fixture = (name) => new URL(`fixtures/version-2-${name}.jsonl`, import.meta.url);
const newPath = () => join(scratchFolder(), 'run.jsonl');
const text = (path) => readFileSync(path, 'utf8');

async function using(path, subject, use = () => {}) {
  const journal = await Journal.open(path, { x0, expects: 'loss', ...subject });
  try {
    return use(journal);
  } finally {
    await journal.close();
  }
}

const kinds = [
  ['residuals', { expects: 'residuals' }, [residuals, NaN], jacobian],
  ['constraints', {}, [NaN, constrained], x0],
  ['names', { naming }, [2, 0], x0],
];

test.each(kinds)('a journal with %s is written as its fixture is', async (name, subject, outcomes, slopes) => {
  const path = newPath();
  await using(path, subject, (journal) => {
    outcomes.forEach((outcome, k) => journal.recordOutcome(k, key, x0, outcome));
    journal.recordGradient(0, key, x0, slopes);
  });
  expect(text(path)).toBe(text(fixture(name)));
});

test.each(kinds)(
  'the fixture with %s reads back exactly, also once it has diverged',
  async (name, subject, outcomes, slopes) => {
    const path = newPath();
    copyFileSync(fixture(name), path);
    await using(path, subject, (journal) => {
      expect(outcomes.map((_, k) => journal.recallOutcome(k, key))).toEqual(outcomes);
      expect(journal.recallGradient(0, key)).toEqual(slopes);
      journal.restart();
      expect([...journal.earlierResults(Infinity).evaluations]).toMatchObject(
        outcomes.map((outcome) => ({ x: x0, outcome })),
      );
      expect(journal.inherit(key)).toEqual(outcomes[1]);
    });
  },
);

test('a journal has version 1 until it holds constraints, even after an editor saved it', async () => {
  const path = newPath();
  await using(path, {}, (journal) => journal.recordOutcome(0, key, x0, 5));
  expect(text(path)).toMatch(/^{"format":"madam-journal","version":1,/);
  writeFileSync(path, `\uFEFF${text(path).replace('"version":', '"version": ')}`);
  await using(path, {}, (journal) => journal.recordOutcome(1, key, x0, constrained));
  expect(text(path)).toMatch(/"version": 2,/);
});

test.each([
  ['residuals', {}, /holds residuals, for leastSquares, and this run needs losses/],
  ['constraints', { expects: 'residuals' }, /holds losses, for minimize, and this run needs residuals/],
  ['constraints', { naming }, /its parameters have no names/],
  ['names', {}, /are named \[ 'rate', 'scheme' \], and this run's are not/],
  ['names', { naming: naming.toReversed() }, /it has 'rate' where this run has 'scheme'/],
  ['names', { naming: [naming[0], { name: 'scheme', choices: [2, 'upwind', null] }] }, /its choices for 'scheme' are/],
  ['names', { naming, x0: Float64Array.of(2, 0) }, /its 'rate' is 1, not 2/],
  ['names', { naming: [naming[0]], x0: Float64Array.of(1) }, /another dimension/],
])('the journal with %s refuses a run with %j', async (name, subject, message) => {
  const path = newPath();
  copyFileSync(fixture(name), path);
  await expect(using(path, subject)).rejects.toThrow(message);
  expect(text(path)).toBe(text(fixture(name)));
});

test.each([
  ['a loss among residuals', ['"fun":"NaN"', '"fun":3'], /line 3 is not an entry/],
  ['a residual that is no number', ['0.1', 'null'], /line 2 is not an entry/],
  ['a Jacobian with a short row', ['[1,2,3', '[2,3'], /line 4 is not an entry/],
  ['an unknown kind', ['"holds":"residuals"', '"holds":"sums"'], /it holds 'sums'/],
])('%s is damage', async (_, change, message) => {
  const path = newPath();
  writeFileSync(path, text(fixture('residuals')).replace(...change));
  await expect(using(path, { expects: 'residuals' })).rejects.toThrow(message);
});
