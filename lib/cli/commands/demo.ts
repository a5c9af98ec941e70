import { pathToFileURL } from 'node:url';
import { LossPool } from '../../evaluators/index.js';
import { runtime } from '../../kernels/runtime.js';
import type { MinimizeOptions } from '../../minimize/index.js';
import { readCsv } from '../csv/read.js';
import { interruption } from '../interrupt.js';
import { columnsOf } from '../loss/data.js';
import type { Columns } from '../loss/data.js';
import { checkReportFile, publish } from '../output/publish.js';
import type { OutputFlags } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { counted, duration, rounded, whole } from '../output/words.js';
import { packaged } from '../package.js';
import type { Chart, Section } from '../report/report.js';
import { search } from '../search.js';
import type { Search } from '../search.js';

const SPECIES = ['hare', 'lynx'] as const;

/** What examples/lynx-hare/model.mjs exports. */
interface Model {
  names: string[];
  start: number[];
  simulate: (theta: ArrayLike<number>, years: ArrayLike<number>) => Record<(typeof SPECIES)[number], Float64Array>;
}

interface Method {
  label: string;
  description: string;
  options: MinimizeOptions;
}

const METHODS: Method[] = [
  { label: 'minimize', description: 'minimize, at its defaults', options: {} },
  {
    label: 'Madam',
    description: 'Madam, with six probes a step',
    options: { method: 'madam', options: { alpha: 0.01, gradSamples: 6 }, maxIterations: 1500 },
  },
];

type Run = Method & Search;

const POINTS_A_YEAR = 20;

function curves(model: Model, counts: Columns, theta: Float64Array): Chart {
  const [first, last] = [counts.year[0], counts.year[counts.year.length - 1]];
  const x = Array.from({ length: (last - first) * POINTS_A_YEAR + 1 }, (_, i) => first + i / POINTS_A_YEAR);
  const fitted = model.simulate(theta, x);
  const series = SPECIES.flatMap((species, colour): Chart['series'] => [
    {
      label: `${species}, observed`,
      y: x.map((year) => counts[species][counts.year.indexOf(year)] ?? NaN),
      style: 'points',
      colour,
    },
    { label: `${species}, fitted`, y: Array.from(fitted[species]), style: 'line', colour },
  ]);
  return {
    title: 'Fitted curves over the counts',
    xLabel: 'year',
    yLabel: 'pelts, in thousands',
    x,
    series,
    size: 'wide',
  };
}

function countsTable(model: Model, counts: Columns, theta: Float64Array): string[][] {
  const fitted = model.simulate(theta, counts.year);
  const row = (year: number, i: number): string[] => [
    String(year),
    ...SPECIES.flatMap((species) => [counts[species][i].toFixed(1), fitted[species][i].toFixed(1)]),
  ];
  return [
    ['year', ...SPECIES.flatMap((species) => [`${species} observed`, 'fitted'])],
    ...Array.from(counts.year, row),
  ];
}

function comparison(model: Model, before: number, runs: Run[]): string[][] {
  const points = [model.start, ...runs.map(({ result }) => result.x)];
  return [
    ['', 'start', ...runs.map(({ label }) => label)],
    ...model.names.map((name, i) => [name, ...points.map((theta) => rounded(Math.exp(theta[i]), 5))]),
    ['loss', rounded(before), ...runs.map(({ result }) => rounded(result.fun))],
    ['evaluations', '', ...runs.map(({ result }) => whole(result.nfev))],
    ['time', '', ...runs.map(({ milliseconds }) => duration(milliseconds))],
  ];
}

export async function demoCommand(terminal: Terminal, flags: OutputFlags & { threads?: number }): Promise<void> {
  checkReportFile(flags.report);
  const { simd, threads } = runtime();
  const module = pathToFileURL(packaged('examples/lynx-hare/model.mjs'));
  const model = (await import(module.href)) as Model;
  const counts = columnsOf(await readCsv(packaged('examples/lynx-hare/lynx-hare.csv')));
  const pool = new LossPool({ module, data: counts, threads: flags.threads });
  const signal = interruption();
  const runs: Run[] = [];
  let before;
  try {
    terminal.announce(
      `Fitting the Lotka-Volterra equations to ${counts.year.length} years of lynx and hare, with no gradient.`,
    );
    [before] = await pool.evaluate([model.start]);
    for (const method of METHODS) {
      const found = await search(terminal, pool, model.start, { ...method.options, signal });
      const { fun, nfev, reason } = found.result;
      if (reason === 'error') throw found.error;
      terminal.announce(`${method.description}: loss ${rounded(fun)} after ${counted(nfev, 'evaluation')}`);
      runs.push({ ...method, ...found });
      if (signal.aborted) break;
    }
  } finally {
    await pool.close();
  }

  const [{ result }, second] = [runs[0], runs.at(1)];
  const sections: Section[] = [
    {
      heading: 'The fit',
      caption: "The counts are from the Hudson's Bay Company's records.",
      charts: () => [curves(model, counts, result.x)],
    },
    {
      heading: 'Two ways there',
      charts: () => runs.map(({ description, trace }) => trace.lossChart(description, 2)),
      table: comparison(model, before, runs),
    },
    { heading: 'Observed and fitted', table: countsTable(model, counts, result.x) },
  ];
  const facts: [string, string][] = [
    ['Loss', `${rounded(before)} before, ${rounded(result.fun)} after`],
    ['Equations', "hare' = hare·(a − b·lynx), lynx' = lynx·(d·hare − c)"],
    ['Instruction set', simd],
    ['Threads', `${pool.concurrency} for the loss, ${threads} for the kernels`],
  ];
  const report = { title: 'Lynx and hare: the Lotka-Volterra equations, fitted', facts, notes: [], sections };
  publish(terminal, flags, report, { ...result, madam: second?.result });
  if (!signal.aborted) return;
  terminal.note('Interrupted.');
  process.exitCode = signal.reason as number;
}
