import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ADAM } from 'madam-opt/qiskit';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { expectSameBits } from '../helpers/numbers.mjs';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { rosenbrock, rosenbrockGradient as jac } from '../reference/problems.mjs';

const fileIn = (folder) => join(folder, 'adam_params.csv');

function folderWith(contents) {
  const folder = scratchFolder();
  writeFileSync(fileIn(folder), contents);
  return folder;
}

/** What is loaded from a folder, as it is written again. */
async function reread(folder, options) {
  const [adam, copy] = [new ADAM(options), scratchFolder()];
  await adam.loadParams(folder);
  await adam.saveParams(copy);
  return readFileSync(fileIn(copy), 'utf8');
}

describe.each([false, true])('amsgrad: %s', (amsgrad) => {
  const x0 = Array.from({ length: 1200 }, (_, i) => Math.sin(i));
  const run = (adam, start) => adam.minimize(rosenbrock, start, { jac });

  test('a run resumes from its snapshots with the bits of an unbroken one, and appends to them', async () => {
    const snapshotDir = join(scratchFolder(), 'new');
    const { x } = await run(new ADAM({ amsgrad, maxiter: 3, snapshotDir }), x0);
    const resumed = new ADAM({ amsgrad, maxiter: 7, snapshotDir });
    await resumed.loadParams(snapshotDir);
    expectSameBits((await run(resumed, x)).x, (await run(new ADAM({ amsgrad, maxiter: 10 }), x0)).x);
    const rows = readFileSync(fileIn(snapshotDir), 'utf8').trimEnd().split('\r\n');
    expect(rows[0]).toBe(amsgrad ? 'v,v_eff,m,t' : 'v,m,t');
    expect(rows.map((row) => row.split(',').at(-1)).join()).toBe('t,1,2,3,4,5,6,7,8,9,10');
    // The loaded moments serve one run only.
    expectSameBits((await run(resumed, x0)).x, (await run(new ADAM({ amsgrad, maxiter: 7 }), x0)).x);
  });

  test('the fixture opens whole', async () => {
    const folder = fileURLToPath(new URL(`fixtures/${amsgrad ? 'amsgrad' : 'adam'}`, import.meta.url));
    const rows = readFileSync(fileIn(folder), 'utf8').split('\r\n');
    expect(await reread(folder, { amsgrad })).toBe(`${rows[0]}\r\n${rows.at(-2)}\r\n`);
  });
});

const wrapped = 'v,m,t\r\n[9. 9.],[9. 9.],1\r\n"[1.5e-03\n 2.0e-01]","[ -7.\n    0.25 ]",2\r\n';
const clean = 'v,m,t\r\n[0.0015 0.2],[-7 0.25],2\r\n';

test.each([
  ['wrapped cells', wrapped],
  ['the doubled returns of Python on Windows', wrapped.replaceAll('\n', '\r\n')],
  ['a byte-order mark and semicolons', `\ufeff${wrapped.replaceAll(',', ';')}`],
  ['UTF-16', Buffer.from(`\ufeff${wrapped}`, 'utf16le')],
  ['columns in another order and case', ' T,M,V\n2E+00,[-7 .25],[15e-4 0.2]'],
])('it reads %s', async (_, contents) => {
  expect(await reread(folderWith(contents))).toBe(clean);
});

test.each(['[1 2],[3', '"[1\n 2'])('a last row cut short at %j is passed over, with a warning', async (tail) => {
  const warn = vi.spyOn(process, 'emitWarning').mockReturnValue();
  onTestFinished(() => warn.mockRestore());
  expect(await reread(folderWith(wrapped + tail))).toBe(clean);
  expect(warn.mock.calls).toEqual([[expect.stringContaining('continuing from step 2')]]);
});

test('a row saved after a torn one is read back', async () => {
  const [adam, folder] = [new ADAM(), folderWith(clean)];
  await adam.loadParams(folder);
  appendFileSync(fileIn(folder), '[1 2],[3');
  await adam.saveParams(folder);
  expect(await reread(folder)).toBe(clean);
});

test.each([
  ['NumPy elided the middle of v', 'v,m,t\n[1 ... 2],[1 ... 2],1\n'],
  ['no header', 'a,b\n1,2\n'],
  ['no complete row', 'v,m,t\r\n'],
  ["m[1] must be a finite number, got 'nan'", 'v,m,t\n[1 2],[1 nan],1\n'],
  ['v[0] must be a finite number, 0 or more', 'v,m,t\n[-1],[1],1\n'],
  ['different lengths', 'v,m,t\n[1 2],[1],1\n'],
  ["t must be a step count, got '1.5'", 'v,m,t\n[1],[1],1.5\n'],
  ['amsgrad must be true', 'v,v_eff,m,t\n[1],[1],[1],1\n'],
])('a bad file says "%s"', async (message, contents) => {
  await expect(new ADAM().loadParams(folderWith(contents))).rejects.toThrow(message);
});

test('mismatches are refused, and the file is untouched', async () => {
  const [adam, snapshotDir] = [new ADAM(), folderWith(clean)];
  await expect(adam.saveParams(snapshotDir)).rejects.toThrow('no moments to save yet');
  await adam.loadParams(snapshotDir);
  await expect(adam.minimize(rosenbrock, [1, 2, 3])).rejects.toThrow('the length of x0 must be 2, like the snapshot');
  await expect(new ADAM({ amsgrad: true, snapshotDir }).minimize(rosenbrock, [1, 2])).rejects.toThrow('its header is');
  expect(readFileSync(fileIn(snapshotDir), 'utf8')).toBe(clean);
});

test('a snapshot that cannot be written is named', async () => {
  const snapshotDir = fileIn(folderWith(''));
  const run = new ADAM({ snapshotDir }).minimize(rosenbrock, [1, 2]);
  await expect(run).rejects.toThrow(`cannot append to ${fileIn(snapshotDir)}: `);
});
