// Switches each remedy off in turn, and shows what is lost. It takes some minutes, so it is not one of the suites.
// usage: node bench/remedies/ablate.mjs [minimize] [constrained] [leastSquares]
import * as constrained from '../../dist/search/strategies/constrained.js';
import * as local from '../../dist/search/strategies/local.js';
import { RESTARTS } from '../../dist/search/strategies/remedies/restarts.js';
import { formatTable } from '../table.mjs';
import { casesFor } from './cases.mjs';

/**
 * @typedef {import('./cases.mjs').Outcome} Outcome
 * @typedef {Record<string, (candidate: never) => Generator>} Remedies
 */

const SEEDS = [1, 2, 3];

/** @type {Record<string, Remedies[]>} */
const LISTS = {
  minimize: [local.REMEDIES, RESTARTS],
  constrained: [constrained.REMEDIES, RESTARTS],
  leastSquares: [RESTARTS],
};

/** @type {(outcomes: Outcome[], measure: (outcome: Outcome) => unknown) => number} */
const total = (outcomes, measure) => outcomes.reduce((sum, outcome) => sum + Number(measure(outcome)), 0);

/** @param {string} plan */
async function ablate(plan) {
  /** The remedies that have asked for a point, or gained without one, in the run that is under way. @type {Set<string>} */
  let active = new Set();
  let off = '';
  const lists = LISTS[plan];
  const originals = lists.map((remedies) => ({ ...remedies }));
  for (const remedies of lists) {
    for (const [name, remedy] of Object.entries(remedies)) {
      remedies[name] = function* (candidate) {
        if (name === off) return undefined;
        const search = remedy(candidate);
        let next = search.next();
        if (!next.done || next.value) active.add(name);
        while (!next.done) next = search.next(yield next.value);
        return next.value;
      };
    }
  }

  const runs = [];
  for (const run of SEEDS.flatMap((seed) => Object.values(casesFor(seed)[plan]).flat())) {
    active = new Set();
    runs.push({ run, outcome: await run(), used: active });
  }
  const rows = [];
  for (off of originals.flatMap(Object.keys)) {
    const touched = runs.filter(({ used }) => used.has(off));
    const [on, without] = [touched.map(({ outcome }) => outcome), /** @type {Outcome[]} */ ([])];
    active = new Set();
    for (const { run } of touched) without.push(await run());
    const both = (/** @type {(outcome: Outcome) => unknown} */ measure) =>
      `${total(on, measure)} / ${total(without, measure)}`;
    rows.push({
      remedy: off,
      'runs that use it': touched.length,
      solved: both(({ until }) => until !== undefined),
      misleading: both(({ misleads }) => misleads),
      evaluations: both(({ evaluations }) => evaluations),
    });
  }
  lists.forEach((remedies, k) => Object.assign(remedies, originals[k]));
  return {
    title: `${plan}: ${runs.length} runs`,
    note: 'Totals over the runs that use a remedy: with it / without it.',
    rows,
  };
}

for (const plan of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(LISTS)) {
  console.log(formatTable(await ablate(plan)));
}
