import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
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
