import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { posix } from 'node:path';

function read(file: string): string {
  try {
    return readFileSync(file, 'utf8').trim();
  } catch {
    return '';
  }
}

/** The cores' worth of time that one cgroup allows, in version 2's notation or version 1's. */
function quotaIn(folder: string): number {
  const limit =
    read(`${folder}/cpu.max`) || `${read(`${folder}/cpu.cfs_quota_us`)} ${read(`${folder}/cpu.cfs_period_us`)}`;
  const [quota, period] = limit.split(' ').map(Number);
  return quota > 0 && period > 0 ? quota / period : Infinity;
}

/** The tightest CPU quota on this process's cgroup or any above it. Node 20 does not look at these. */
export function cpuQuota(root = ''): number {
  let quota = Infinity;
  for (const line of read(`${root}/proc/self/cgroup`).split('\n')) {
    const [, controllers = '', group = ''] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
    if (!group || (controllers && !controllers.split(',').includes('cpu'))) continue;
    const mount = `${root}/sys/fs/cgroup${controllers ? '/cpu' : ''}`;
    for (let folder = group; ; folder = posix.dirname(folder)) {
      quota = Math.min(quota, quotaIn(mount + folder));
      if (folder === '/') break;
    }
  }
  return quota;
}

/** How many threads can really run at once, given CPU affinity and a container's quota. */
export function usableCores(): number {
  return Math.max(1, Math.min(availableParallelism(), Math.floor(cpuQuota())));
}
