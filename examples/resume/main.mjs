// Kills a run halfway, makes the same call again, and compares it with a run that was never interrupted.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { minimize } from 'madam-opt';

const CRASH_AFTER = 60;

/** @param {{ journal?: string, crash?: boolean }} options */
async function calibrate({ journal, crash }) {
  let calls = 0;
  const loss = (/** @type {Float64Array} */ [a, b]) => {
    if (crash && calls === CRASH_AFTER) process.kill(process.pid, 'SIGKILL');
    calls++;
    return (a - 1) ** 2 + 100 * (b - a * a) ** 2;
  };
  const result = await minimize(loss, [-1.2, 1], { journal });
  return { ...result, calls };
}

if (process.argv[2]) {
  await calibrate({ journal: process.argv[2], crash: true });
} else {
  const folder = mkdtempSync(join(tmpdir(), 'madam-resume-'));
  try {
    const journal = join(folder, 'run.jsonl');
    spawnSync(process.execPath, [fileURLToPath(import.meta.url), journal], { stdio: 'inherit' });
    const resumed = await calibrate({ journal });
    const unbroken = await calibrate({});
    const same = resumed.fun === unbroken.fun && resumed.x.every((value, i) => value === unbroken.x[i]);
    console.log(`The first run was killed. Its journal held ${resumed.nfev - resumed.calls} evaluations.`);
    console.log(`The second made ${resumed.calls} more, and found x = ${resumed.x.join(', ')}.`);
    console.log(`An unbroken run makes ${unbroken.calls}, and finds ${same ? 'the same bits' : 'something else'}.`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
