import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { Adam, Descent, Madam } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { expectNear, expectSameBits } from '../helpers/numbers.mjs';
import { everyKindAndPrecision } from '../helpers/optimizers.mjs';
import { root, runScript, scratchFolder } from '../helpers/sandbox.mjs';
import { advance, alpha, begin } from './scripted-run.mjs';

const scratchFile = () => join(scratchFolder(), 'run.madam');

async function savedBytes() {
  const file = scratchFile();
  await new Madam([1, 2, 3]).save(file);
  return { file, bytes: fs.readFileSync(file) };
}

describe.each(everyKindAndPrecision)('$rule in Float$bits', (kind) => {
  test('five steps, a save, and five more in a new process give the bits of ten', async () => {
    const file = scratchFile();
    const optimizer = begin(kind);
    advance(optimizer, 5);
    await optimizer.save(file);
    const { stdout } = await runScript(`
      import { ${kind.Class.name} as Class } from 'madam-opt';
      import { advance, alpha } from './test/optimizers/scripted-run.mjs';
      console.log(Buffer.from(advance(await Class.load(${JSON.stringify(file)}, { alpha }), 10).buffer).toString('hex'));`);
    expect(stdout.trim()).toBe(Buffer.from(advance(begin(kind), 10).buffer).toString('hex'));
  });

  test.each([0, 1, 4])('a save after %i steps captures the state at the call', async (steps) => {
    const file = scratchFile();
    const optimizer = begin(kind);
    advance(optimizer, steps);
    const saving = optimizer.save(file);
    const unbroken = advance(optimizer, 10);
    await saving;
    const resumed = await kind.Class.load(file, { alpha });
    expect(resumed.steps).toBe(steps);
    expectSameBits(advance(resumed, 10), unbroken);
  });

  test('the fixture of format 1 opens, and continues as it did', async () => {
    const fixture = (name) => new URL(`fixtures/checkpoint-1/${name}`, import.meta.url);
    const name = `${kind.rule}-${kind.bits}`;
    const { saved, continued } = JSON.parse(fs.readFileSync(fixture('expected.json'), 'utf8'))[name];
    const resumed = await kind.Class.load(fixture(`${name}.madam`), { alpha });
    expectSameBits(resumed.current(), kind.Type.from(saved));
    // Instruction sets round differently, and differences magnify that.
    expectNear(advance(resumed, 10), continued, kind.bits === 64 ? 1e-6 : 1e-3);
  });
});

test('a schedule must be passed again; a number may be replaced', async () => {
  const file = scratchFile();
  await new Descent([0], { alpha }).save(file);
  await expect(Descent.load(file)).rejects.toThrow('alpha was a schedule');
  await new Descent([0], { alpha: 2 }).save(file);
  expect((await Descent.load(file)).step([1])[0]).toBe(-2);
  expect((await Descent.load(file, { alpha: 3 })).step([1])[0]).toBe(-3);
});

describe('a file that cannot be loaded says why', () => {
  test('cut at any length', async () => {
    const { file, bytes } = await savedBytes();
    for (let length = 0; length < bytes.length; length++) {
      fs.writeFileSync(file, bytes.subarray(0, length));
      await expect(Madam.load(file)).rejects.toThrow('it is truncated');
    }
  });

  test('with any byte changed, or one added', async () => {
    const { file, bytes } = await savedBytes();
    for (const at of bytes.keys()) {
      fs.writeFileSync(file, bytes.with(at, bytes[at] ^ 0x10));
      await expect(Madam.load(file)).rejects.toThrow(at < 8 ? 'not a madam-opt checkpoint' : 'altered');
    }
    fs.writeFileSync(file, Buffer.concat([bytes, Buffer.of(0)]));
    await expect(Madam.load(file)).rejects.toThrow('altered');
  });

  test('newer', async () => {
    const { file, bytes } = await savedBytes();
    bytes.writeUInt32LE(2, 8);
    const header = bytes.subarray(32, 32 + bytes.readUInt32LE(12));
    createHash('sha256').update(bytes.subarray(0, 24)).update(header).digest().copy(bytes, 24, 0, 8);
    fs.writeFileSync(file, bytes);
    await expect(Madam.load(file)).rejects.toThrow(/format version, 2, is newer.*upgrade madam-opt$/);
  });

  test("foreign, another optimizer's, or missing", async () => {
    const { file } = await savedBytes();
    await expect(Madam.load(join(root, 'package.json'))).rejects.toThrow('not a madam-opt checkpoint');
    await expect(Adam.load(file)).rejects.toThrow('saved by Madam, not Adam: use Madam.load');
    await expect(Madam.load(`${file}.gone`)).rejects.toMatchObject({ code: 'ENOENT' });
    await expect(Madam.load(5)).rejects.toThrow('path must be a path or a file URL, got 5');
  });
});

test('of overlapping saves to one path the last call wins', async () => {
  const file = scratchFile();
  await Promise.all([new Adam(new Float64Array(500_000)).save(file), new Adam([7]).save(file)]);
  expect([...(await Adam.load(file)).current()]).toEqual([7]);
});

test.each([0, 7, 19, 41])('a kill %i ms into repeated saves leaves a whole file', async (delay) => {
  const file = scratchFile();
  const script = `
    import { Descent } from 'madam-opt';
    const descent = new Descent(new Float64Array(1e6), { alpha: 1 });
    for (const down = new Float64Array(1e6).fill(-1); ; descent.update(down)) {
      await descent.save(${JSON.stringify(file)});
      console.log('saved');
    }`;
  const child = spawn(process.execPath, ['--input-type=module', '--eval', script], { cwd: root });
  await once(child.stdout, 'data');
  setTimeout(() => child.kill('SIGKILL'), delay);
  await once(child, 'exit');
  const loaded = await Descent.load(file);
  expect(loaded.current().every((x) => x === loaded.steps)).toBe(true);
});
