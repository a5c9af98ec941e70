import { readFile } from 'node:fs/promises';
import { pathToFileURL } from 'node:url';
import { curveFit } from '../../curve/index.js';
import { LossPool } from '../../evaluators/index.js';
import type { Expects } from '../../evaluators/outcome.js';
import { runtime } from '../../kernels/runtime.js';
import type { LeastSquaresResult } from '../../least-squares/index.js';
import type { MinimizeResult } from '../../minimize/index.js';
import type { Report } from '../../report/types.js';
import { readCsv } from '../csv/read.js';
import { curvesChart, demoSections } from '../demo/report.js';
import type { DemoRun, PopulationModel, TextRun } from '../demo/report.js';
import { interruption } from '../interrupt.js';
import { columnsOf } from '../loss/data.js';
import { checkPictureFiles, publish } from '../output/publish.js';
import type { OutputFlags } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { counted, rounded } from '../output/words.js';
import { packaged } from '../package.js';
import { search } from '../search.js';
import type { SearchOptions } from '../search.js';

interface Method {
  label: string;
  description: string;
  expects: Expects;
  options: SearchOptions;
}

const LEAST_SQUARES: Method = {
  label: 'leastSquares',
  description: 'leastSquares, at its defaults',
  expects: 'residuals',
  options: {},
};

const MADAM: Method = {
  label: 'Madam',
  description: 'Madam, with six probes a step',
  expects: 'loss',
  options: { method: 'madam', options: { alpha: 0.01, gradSamples: 6 }, maxIterations: 1500 },
};

export async function demoCommand(terminal: Terminal, flags: OutputFlags & { threads?: number }): Promise<void> {
  checkPictureFiles(flags);
  const { simd, threads } = runtime();
  const module = pathToFileURL(packaged('examples/lynx-hare/model.mjs'));
  const model = (await import(module.href)) as PopulationModel;
  const counts = columnsOf(await readCsv(packaged('examples/lynx-hare/lynx-hare.csv')));
  const signal = interruption();

  async function fitBy<Result extends MinimizeResult>({
    expects,
    options,
    ...names
  }: Method): Promise<DemoRun<Result>> {
    const name = expects === 'residuals' ? 'residuals' : undefined;
    const pool = new LossPool({ module, name, data: counts, threads: flags.threads });
    const found = await search<Result>(terminal, pool, model.start, { ...options, signal }, expects).finally(() =>
      pool.close(),
    );
    const { fun, nfev, reason } = found.result;
    if (reason === 'error') throw found.error;
    terminal.announce(`${names.description}: loss ${rounded(fun)} after ${counted(nfev, 'evaluation')}`);
    return { ...names, ...found, threads: pool.concurrency };
  }

  async function fitText(): Promise<TextRun> {
    const [text, began] = [await readFile(packaged('examples/lynx-hare/equations.txt'), 'utf8'), performance.now()];
    const result = await curveFit(text, counts, {}, { time: 'year', signal });
    terminal.announce(`curveFit, from the text of the equations and no guess: loss ${rounded(result.fun)}`);
    return { text, result, milliseconds: performance.now() - began };
  }

  terminal.announce(
    `Fitting the Lotka-Volterra equations to ${counts.year.length} years of lynx and hare, with no gradient.`,
  );
  const fit = await fitBy<LeastSquaresResult>(LEAST_SQUARES);
  const madam = signal.aborted ? undefined : await fitBy(MADAM);
  const written = signal.aborted ? undefined : await fitText();

  const report: Report = {
    title: 'Lynx and hare: the Lotka-Volterra equations, fitted',
    facts: [
      ['Loss', `${rounded(model.default(model.start, counts))} before, ${rounded(fit.result.fun)} after`],
      ['Equations', "hare' = hare·(a − b·lynx), lynx' = lynx·(d·hare − c)"],
      ['Instruction set', simd],
      ['Threads', `${fit.threads} for the loss, ${threads} for the kernels`],
    ],
    notes: [],
    sections: demoSections(model, counts, fit, madam, written),
    figure: () => [curvesChart(model, counts, fit.result)],
  };
  await publish(terminal, flags, report, { ...fit.result, madam: madam?.result, equations: written?.result });
  if (!signal.aborted) return;
  terminal.note('Interrupted.');
  process.exitCode = signal.reason as number;
}
