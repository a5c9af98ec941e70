import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { root, runNode, scratchFolder } from '../helpers/sandbox.mjs';

const read = (page) => readFileSync(join(root, page), 'utf8');
const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);

/** A project that has the package installed, and a copy of its examples. */
function project() {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules', 'madam-opt'), 'junction');
  cpSync(join(root, 'examples'), join(folder, 'examples'), { recursive: true });
  return folder;
}

/** Saves each block whose first line names a file, runs the others, and returns what they printed. */
async function runSnippets(page) {
  const cwd = project();
  const printed = [];
  for (const code of blocks(page, 'js')) {
    const name = /^\/\/ (\S+\.mjs)\n/.exec(code)?.[1];
    writeFileSync(join(cwd, name ?? 'main.mjs'), code);
    if (name) continue;
    const { status, stdout, stderr } = await runNode(['main.mjs'], { cwd });
    expect({ code, status, stderr }).toEqual({ code, status: 0, stderr: '' });
    printed.push(stdout.trim());
  }
  return printed;
}

test("the README's programs print what their comments say", async () => {
  const promised = blocks('README.md', 'js').flatMap((code) => /console\.log.*; \/\/ (.*)/.exec(code)?.[1] ?? []);
  expect(promised.length).toBeGreaterThan(1);
  expect(await runSnippets('README.md')).toEqual(promised);
});

test('the recipes print what the page shows', async () => {
  const shown = blocks('docs/recipes.md', 'text').map((text) => text.trim());
  expect(shown.length).toBeGreaterThan(1);
  expect(await runSnippets('docs/recipes.md')).toEqual(shown);
});

test.each(['README.md', 'docs/recipes.md'])('the commands in %s work', async (page) => {
  const cwd = project();
  const script = blocks(page, 'sh').join('').replaceAll('\\\n', '');
  const commands = script.match(/(?<=^npx madam )[^#\n]*/gm);
  expect(commands.length).toBeGreaterThan(1);
  for (const command of commands) {
    const words = command.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ''));
    const { status, stdout } = await runNode([join(root, 'dist/cli/main.js'), ...words], { cwd });
    const answered = !command.startsWith('study tell');
    expect({ command, status, answered: stdout !== '' }).toEqual({ command, status: 0, answered });
  }
});

test.each([
  'optimizers',
  'checkpoints',
  'migrating',
  'least-squares',
  'minimize',
  'journal',
  'fit',
  'tables',
  'parameters',
  'shared',
  'curves',
  'warnings',
  'uncertainty',
  'likelihoods',
  'formulas',
  'differential-equations',
  'reports',
  'studies',
])('the programs in docs/%s.md run', async (page) => {
  expect((await runSnippets(`docs/${page}.md`)).length).toBeGreaterThan(0);
});

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** The anchors that GitHub gives a page's headings. */
const anchorsOf = (page) =>
  read(page)
    .match(/(?<=^#+ ).*/gm)
    .map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

test.each(pages)('every link in %s leads somewhere', (page) => {
  const isBroken = (link) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(root, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  };
  expect((read(page).match(/(?<=\]\()(?!https?:)[^)\s]+/g) ?? []).filter(isBroken)).toEqual([]);
});
