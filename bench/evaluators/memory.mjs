import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

// V8 doubles its young generation when it sees fit, up to 32 MB, which a long run would show as growth.
const FIXED_YOUNG_GENERATION = ['--min-semi-space-size=1', '--max-semi-space-size=1'];

/**
 * @param {'wide' | 'long'} kind
 * @param {string[]} [flags]
 * @returns {{ before: number, after: number, bytes: number }}
 */
function probe(kind, flags = []) {
  const script = fileURLToPath(new URL('memory-probe.mjs', import.meta.url));
  return JSON.parse(execFileSync(process.execPath, ['--expose-gc', ...flags, script, kind], { encoding: 'utf8' }));
}

/** @returns {import('../table.mjs').Table} */
export function memory() {
  const [wide, long] = [probe('wide'), probe('long', FIXED_YOUNG_GENERATION)];
  const sizes = (/** @type {typeof wide} */ run) => ({ 'before, MB': run.before / 1e6, 'after, MB': run.after / 1e6 });
  const copies = (wide.after - wide.before) / wide.bytes;
  const growth = (100 * (long.after - long.before)) / long.before;
  return {
    title: 'LossPool: memory',
    note: "Resident memory of the whole process, with two threads. The long run fixes the size of V8's young generation, which otherwise adds up to 30 MB before it levels off.",
    rows: [
      {
        run: '1,000,000 parameters, 64 probes: from the optimizer alone to the peak with a pool',
        ...sizes(wide),
        growth: `${copies.toFixed(1)} copies of θ`,
        target: '≤ 10 copies',
        met: copies <= 10,
      },
      {
        run: '100,000 steps, after 20,000 to warm up',
        ...sizes(long),
        growth: `${growth.toFixed(1)}%`,
        target: 'flat (≤ 5%)',
        met: growth <= 5,
      },
    ],
  };
}
