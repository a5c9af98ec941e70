import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { pointAt, Probes } from '../../dist/evaluators/points.js';
import * as format from '../../dist/evaluators/queue/format.js';

const stored = JSON.parse(readFileSync(new URL('fixtures/queue-format-1.json', import.meta.url), 'utf8'));
const address = (version, index) => ({ format: version, run: 'r', call: 3, index });
const base = Float32Array.of(1.5, -2);
const point = Float64Array.of(0.1, -0, Infinity);
const loss = { call: 3, index: 1, outcome: -Infinity };
const failure = { call: 3, index: 0, outcome: { name: 'RangeError', message: 'diverged', details: { code: 'E1' } } };

test('format 1 is read as it always was', () => {
  const brief = format.decodeBrief(stored.brief);
  expect(brief).toEqual({ base, batch: { seed: 7, rows: Int32Array.of(4, 9) }, timeout: 250 });
  expect(format.decodeBrief(stored.bareBrief)).toEqual({ timeout: Infinity });
  expect(format.decodeTask(stored.point, brief)).toEqual([point]);
  expect(pointAt(format.decodeTask(stored.probe, brief), 0)).toEqual(Float32Array.of(1.5, -1.75));
  expect([stored.loss, stored.failure].map(format.decodeReply)).toEqual([loss, failure]);
});

test('format 1 is written as it always was', () => {
  const keys = { brief: format.briefKey('r', 3), inbox: format.inboxKey('r'), job: format.jobId('r', 3, 1) };
  expect(keys).toEqual(stored.keys);
  expect(format.encodeBrief({ timeout: Infinity })).toBe(stored.bareBrief);
  expect(format.encodeTask(address(1, 0), [point])).toEqual(stored.point);
  const probes = new Probes(base, Int32Array.of(-1, 1), Float64Array.of(0, -1.75));
  expect(format.encodeTask(address(1, 1), probes)).toEqual(stored.probe);
  expect([loss, failure].map(format.encodeReply)).toEqual([stored.loss, stored.failure]);
});

describe('format 2', () => {
  const two = JSON.parse(readFileSync(new URL('fixtures/queue-format-2.json', import.meta.url), 'utf8'));
  const naming = [{ name: '__proto__' }, { name: 'norm', choices: ['max', Infinity, null] }];
  const brief = { timeout: 250, expects: 'residuals', naming };
  const residuals = { call: 3, index: 0, outcome: point };
  const constrained = { call: 3, index: 1, outcome: { fun: -0, atMostZero: point, zero: new Float64Array(0) } };

  test('is read as it always was', () => {
    expect(format.decodeBrief(two.brief)).toEqual(brief);
    expect([two.residuals, two.constrained].map(format.decodeReply)).toEqual([residuals, constrained]);
  });

  test('is written as it always was', () => {
    expect(format.claimKey('r', 3, 1)).toBe(two.claim);
    expect(format.decodeBrief(format.encodeBrief(brief))).toEqual(brief);
    expect([residuals, constrained].map(format.encodeReply)).toEqual([two.residuals, two.constrained]);
  });

  test('is only for what a worker of format 1 would get wrong', () => {
    const briefs = [{}, { expects: 'loss' }, { expects: 'loss', naming }, { expects: 'residuals' }];
    expect(briefs.map(format.formatFor)).toEqual([1, 1, 2, 2]);
  });
});
