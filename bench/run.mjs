// usage: npm run bench -- [SUITE...] [--json] [--no-targets] [--list]
import { existsSync, readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { formatTable, withoutTargets } from './table.mjs';

const entry = (/** @type {string} */ suite) => new URL(`./${suite}/index.mjs`, import.meta.url);
const suites = readdirSync(new URL('.', import.meta.url)).filter((name) => existsSync(entry(name)));

const { values, positionals } = parseArgs({
  options: { json: { type: 'boolean' }, 'no-targets': { type: 'boolean' }, list: { type: 'boolean' } },
  allowPositionals: true,
});
if (values.list) {
  console.log(suites.join('\n'));
  process.exit();
}
const unknown = positionals.find((name) => !suites.includes(name));
if (unknown) {
  console.error(`There is no suite "${unknown}". The suites are ${suites.join(', ')}.`);
  process.exit(2);
}

const machine = `${cpus()[0].model}, ${cpus().length} cores, Node ${process.versions.node}`;
if (!values.json) console.log(`${machine}\n`);

/** @type {Record<string, import('./table.mjs').Table[]>} */
const results = {};
for (const suite of positionals.length > 0 ? positionals : suites) {
  console.error(`Running ${suite}...`);
  const start = performance.now();
  const tables = await (await import(entry(suite).href)).default();
  console.error(`  ${suite} took ${Math.round((performance.now() - start) / 1000)} s`);
  results[suite] = values['no-targets'] ? tables.map(withoutTargets) : tables;
  if (!values.json) for (const table of results[suite]) console.log(formatTable(table));
}
if (values.json) console.log(JSON.stringify({ machine, ...results }, null, 2));
