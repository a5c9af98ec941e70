import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runScript, scratchFolder } from '../helpers/sandbox.mjs';

test.each([
  ['no binary', undefined, 'No native build was found'],
  ['a damaged binary', 'not a library', 'madam.node'],
])('with %s, the first use throws the platform, the cause and the next command', async (_, binary, cause) => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'build', 'Release'), { recursive: true });
  if (binary) writeFileSync(join(folder, 'build', 'Release', 'madam.node'), binary);
  const script = `import { Adam } from 'madam-opt'; try { new Adam([1]); } catch (error) { console.log(error.message); }`;
  const { stdout } = await runScript(script, { env: { MADAM_OPT_PREBUILD: folder } });
  for (const part of [`${process.platform}-${process.arch}`, cause, 'npm rebuild madam-opt'])
    expect(stdout).toContain(part);
});
