import { curveFit } from 'madam-opt';
import { Random } from '../../dist/support/random.js';
import { watched } from '../server/index.mjs';
import { median } from '../statistics.mjs';

/** @typedef {import('../table.mjs').Table} Table */

const MODEL = 'y = top/(1 + (ec50[drug]/dose)^hill) + base[drug]';
const DOSES = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100];
const STARTS = { none: {}, 'one for all': { top: 80, ec50: 3, hill: 1, base: 0 } };
const [FEW, MANY] = [500, 5000];

/** Ten times the groups may take so many times as long, and the event loop may wait so many milliseconds. */
const TARGET = { ratio: 15, stall: 50 };

/** Potencies over two decades, with noise of 1% of the top. @param {number} drugs */
function screen(drugs) {
  const random = new Random(drugs);
  const curves = Array.from({ length: drugs }, () => ({
    ec50: 10 ** (2 * random.uniform() - 0.5),
    base: 5 + random.normal(),
  }));
  return {
    drug: curves.flatMap((_, k) => DOSES.map(() => `drug ${k}`)),
    dose: curves.flatMap(() => DOSES),
    y: curves.flatMap(({ ec50, base }) =>
      DOSES.map((dose) => 100 / (1 + (ec50 / dose) ** 1.2) + base + random.normal()),
    ),
  };
}

/** @param {number} drugs @param {Record<string, number>} start */
async function measured(drugs, start) {
  const data = screen(drugs);
  const run = () => watched(() => curveFit(MODEL, data, start));
  const runs = [await run()];
  while (runs.length < 5) runs.push(await run());
  const { success, fun, dof } = runs[0].result;
  return {
    ms: median(runs.map(({ took }) => took)),
    stall: median(runs.map(({ stall }) => stall)),
    isRight: success && Math.abs(fun / dof - 1) < 0.1,
  };
}

/** @returns {Promise<Table[]>} */
export default async function () {
  const rows = [];
  for (const [name, start] of Object.entries(STARTS)) {
    const [few, many] = [await measured(FEW, start), await measured(MANY, start)];
    const ratio = many.ms / few.ms;
    rows.push({
      start: name,
      '500 groups, ms': few.ms,
      '5,000 groups, ms': many.ms,
      ratio,
      'longest stall, ms': many.stall,
      target: `${TARGET.ratio}, ${TARGET.stall}`,
      met: few.isRight && many.isRight && ratio <= TARGET.ratio && many.stall <= TARGET.stall,
    });
  }
  const note = `${MODEL}, on ten doses of each drug, with errors. Medians of five runs.`;
  return [{ title: 'Shared parameters', note, rows }];
}
