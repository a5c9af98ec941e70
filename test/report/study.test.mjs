import { expect, test } from 'vitest';
import { minimize, Study } from '../../dist/index.js';
import { figure, report } from '../../dist/report/index.js';
import { groups, markup, points, reader, titles, words } from './helpers.mjs';

const space = { idle: { min: 0, max: 1 }, rate: { min: 1e-4, max: 1, log: true }, kind: { choices: ['a', markup] } };
const loss = ({ rate, kind }) => Math.log10(rate) + 0.5 * (kind === 'a');

test("a study's page has every trial, and says which parameters matter", async () => {
  const study = await Study.open(space);
  for (const { id, params } of await study.ask(14)) {
    if (id < 12) await study.tell(id, loss(params));
    else if (id === 12) await study.fail(id, markup);
  }
  const page = report(study);
  expect(titles(page).slice(1, 4)).toEqual(['rate', 'kind', 'idle']);
  expect(words(page, 'x-ticks')).toEqual(expect.arrayContaining(['0.001', '0.01', '0.1', 'a']));
  expect(page.match(/<td>(done|failed|pending)</g)).toHaveLength(14);
  expect([groups(page, 'rug').length, page.includes('<img')]).toEqual([4, false]);

  const [svg, best] = [figure(study), await study.best()];
  const [[x, y]] = points(svg, 'rings');
  expect([reader(svg, 'x')(x), reader(svg, 'y')(y)]).toEqual([expect.closeTo(best.id, 1), expect.closeTo(best.fun, 1)]);
  expect([points(svg).length, words(svg, 'legend')]).toEqual([12, ['best so far', 'trial', 'best', 'failed']]);
});

test('a trial that breaks a constraint is never the best so far', async () => {
  const study = await Study.open({ x: { min: 0, max: 1 } }, { maximize: true });
  expect(report(study)).toContain('none yet');
  for (const [x, over] of [
    [0.2, -1],
    [0.9, 1],
    [0.4, -1],
  ])
    await study.add({ x }, { fun: x, atMostZero: [over] });
  const svg = figure(study);
  const heights = Array.from(groups(svg, 'steps')[0].matchAll(/V([\d.]+)/g), ([, at]) => reader(svg, 'y')(at));
  expect(Math.max(...heights)).toBeCloseTo(0.4, 2);
  expect(words(svg, 'legend')).toContain('infeasible');
});

test('a Bayesian run is drawn as its study', async () => {
  const result = await minimize(loss, space, { method: 'bayesian', maxEvaluations: 8 });
  expect(points(figure(result))).toHaveLength(8);
  expect(report(result)).toContain('<th>start</th>');
});
