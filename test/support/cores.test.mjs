import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { cpuQuota } from '../../dist/support/cores.js';
import { scratchFolder } from '../helpers/sandbox.mjs';

test.each([
  ['no cgroups', Infinity, '', {}],
  ['version 2 without a limit', Infinity, '0::/', { 'cpu.max': 'max 100000' }],
  ['a version 2 container', 1.5, '0::/', { 'cpu.max': '150000 100000' }],
  ['a tighter parent', 2, '0::/a/b', { 'a/cpu.max': '200000 100000', 'a/b/cpu.max': '400000 100000' }],
  [
    'version 1',
    3,
    '5:memory:/x\n4:cpu,cpuacct:/docker/x',
    { 'cpu/cpu.cfs_quota_us': '300000', 'cpu/cpu.cfs_period_us': '100000' },
  ],
  [
    'version 1 without a limit',
    Infinity,
    '1:cpu:/',
    { 'cpu/cpu.cfs_quota_us': '-1', 'cpu/cpu.cfs_period_us': '100000' },
  ],
])('%s allows %d cores', (_, quota, membership, limits) => {
  const root = scratchFolder();
  const files = Object.entries(limits).map(([name, text]) => [`sys/fs/cgroup/${name}`, text]);
  for (const [name, text] of [['proc/self/cgroup', membership], ...files]) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), `${text}\n`);
  }
  expect(cpuQuota(root)).toBe(quota);
});
