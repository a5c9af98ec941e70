import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { subjectOf } from '../../dist/cli/minimize/subject.js';
import { lacks, which } from '../helpers/needs.mjs';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { markup } from '../report/helpers.mjs';
import { DECAY, plate } from './fixtures/plate.mjs';
import { fixture, madam, saved } from './helpers.mjs';

test.each([
  [['node', '--no-warnings', fixture('simulate.mjs'), '{k}'], 'node simulate.mjs'],
  [['/usr/bin/python3', '-m', 'train', '--token', 'secret'], 'python3 train'],
  [['npm', 'run', 'simulate', '--', '{k}'], 'npm run simulate'],
  [['./simulate', '{k}', '7'], 'simulate'],
])('a run of %j is named for %s', (program, name) => {
  expect(subjectOf({ program })).toBe(`the output of ${name}`);
});

test('--figure replaces only a figure, and writes only SVG', async () => {
  const file = saved('x,y\n1,2\n2,5\n3,5\n');
  for (const [name, why] of [
    [file, 'is not an SVG file'],
    [`${file}.png`, 'writes SVG'],
  ]) {
    const { status, stderr } = await madam('fit', file, '--target', 'y', '--figure', name);
    expect([status, stderr]).toEqual([2, expect.stringContaining(why)]);
  }
});

const executablePath = which('chromium');

describe.skipIf(lacks('chromium', executablePath))('in a browser', () => {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  });
  afterAll(() => browser?.close());

  /** Opens a command's figure and its report offline. Each chart must have marks, and all its text within it. */
  async function open(...args) {
    const [file, figure] = ['report.html', 'figure.svg'].map((name) => join(scratchFolder(), name));
    await madam(args, '--report', file, '--figure', figure);
    const page = await browser.newPage({ offline: true });
    const trouble = [];
    page.on('pageerror', (error) => trouble.push(error.message));
    page.on('console', (message) => trouble.push(message.text()));
    page.on('request', (request) => request.isNavigationRequest() || trouble.push(request.url()));
    onTestFinished(() => page.close());
    for (const path of [figure, file]) {
      await page.goto(pathToFileURL(path).href);
      const faults = await page.locator('svg').evaluateAll((charts) =>
        charts.flatMap((chart) => {
          const { left, right, top, bottom } = chart.getBoundingClientRect();
          const cut = [...chart.querySelectorAll('text')].filter((text) => {
            const box = text.getBoundingClientRect();
            return box.left < left || box.right > right || box.top < top || box.bottom > bottom;
          });
          const marks = chart.querySelector('.points circle, .bars path, .line path');
          return [...cut.map((text) => text.textContent), ...(marks ? [] : ['no marks'])];
        }),
      );
      expect([...trouble, ...faults]).toEqual([]);
      expect(await page.locator('parsererror, script, img, i').count()).toBe(0);
    }
    const [titles, legend] = await Promise.all(
      ['figcaption', '.legend text'].map((kind) => page.locator(kind).allTextContents()),
    );
    return { page, titles, legend, bytes: statSync(file).size, svg: readFileSync(figure, 'utf8') };
  }

  test('the demo draws its curves over the counts', async () => {
    const { page, titles } = await open('demo');
    expect(titles).toHaveLength(3);
    expect(await page.locator('circle title').allTextContents()).toContain('1910, 27.1');
  });

  test('minimize draws the loss and each path, and names stay text', async () => {
    const name = '</script><i>k&amp;';
    const { titles } = await open('minimize', fixture('losses.mjs'), '--x0', `${name}=-1.2,1`);
    expect(titles).toEqual(['Best loss against evaluations', name, 'x[1]']);
  });

  test('a study is drawn, and its choices stay text', async () => {
    const [journal, choice] = [saved('', 'study.jsonl'), '<img src=x onerror=alert(1)>'];
    const table = saved(`k,kind,y\n${[1, 2, 3, 4, 5].map((k) => `${k},${k === 3 ? choice : 'b'},${k}\n`).join('')}`);
    await madam('study', 'add', journal, table, '--target', 'y', '--param', 'k=1:9,log', '--param', `kind=${choice}/b`);
    const { titles } = await open('study', 'show', journal);
    expect(titles).toEqual([expect.stringContaining('best so far'), 'k', 'kind', expect.stringContaining('share')]);
  });

  test('a run of one evaluation is drawn too', async () => {
    const { titles } = await open('minimize', fixture('losses.mjs'), '--x0', '0,1e-200', '--max-evaluations', '1');
    expect(titles).toHaveLength(3);
  });

  test('fit draws its three charts, and names stay text', async () => {
    const file = saved(`${markup},<!--y\n1,2\n2,5\n3,5\n4,9\n`, 'a&lt;b.csv');
    const { page, titles } = await open('fit', file, '--target', '<!--y');
    expect(titles).toEqual(['The data and the curve', 'Residuals', expect.stringContaining('Coefficient')]);
    expect(await page.title()).toBe('<!--y, fitted from a&lt;b.csv');
    expect(await page.locator('section > table tbody tr').last().locator('*').allTextContents()).toEqual([
      markup,
      '2.1',
      '0.5196',
      '-0.14 to 4.34',
    ]);
  });

  test('a curve is drawn with its band and its residuals, and names stay text', async () => {
    const file = saved(`${markup},y,error\n1,2,1\n2,5,1\n3,5,2\n4,9,1\n`);
    const { titles, legend } = await open('fit', file, '--model', `y = \`<i>\`*\`${markup}\`^n`, '--sigma', 'error');
    expect(titles).toEqual(['The data and the curve', 'Residuals']);
    expect(legend).toEqual(['observed ± sigma', 'fit', '95% confidence band']);
  });

  test('dates are drawn as dates', async () => {
    const { svg } = await open(
      'fit',
      saved('day,y\n2024-01-01,1\n2024-02-10,3\n2024-04-01,4\n'),
      '--model',
      'y = a + b*day',
    );
    expect(svg).toContain('>2024-03-01<');
  });

  test('a curve of two columns has residuals against each', async () => {
    const file = saved('u,v,z\n1,2,3\n2,1,4\n3,5,9\n4,3,8\n');
    const { titles } = await open('fit', file, '--model', 'z = a*u^n + b*v');
    expect(titles).toEqual(['The data against the fit', 'Residuals against u', 'Residuals against v']);
  });

  test('each response has its charts', async () => {
    const { page, titles } = await open('fit', fixture('impedance.csv'), '--model', 're = a/(b + w); im = c');
    expect(titles).toEqual(['The data and the curve', 'Residuals', 'The data and the curve']);
    expect(await page.locator('h2').allTextContents()).toEqual(expect.arrayContaining(['Fit of re', 'Fit of im']));
  });

  test('a few groups are drawn in colour, and their labels stay text', async () => {
    const file = saved(`${plate(['A', markup, '__proto__'])}empty,0,,1\n`);
    const { page, titles, legend } = await open('fit', file, '--model', DECAY, '--by', 'well', '--sigma', 'error');
    expect(titles).toEqual(['The data and the curves']);
    expect(legend).toEqual(['well A', `well ${markup}`, 'well __proto__']);
    expect(await page.locator('section > table tbody th').allTextContents()).toEqual([
      'A',
      markup,
      '__proto__',
      'empty',
    ]);
  });

  test('of many groups, the worst are drawn in a panel each', async () => {
    const wells = Array.from({ length: 30 }, (_, i) => `w${i}`);
    const file = saved(plate(wells).replace(/^w3,2,[^,]*/m, 'w3,2,40'));
    const { page, titles } = await open('fit', file, '--model', DECAY, '--by', 'well');
    expect([titles.length, titles[0], titles.includes('well w0')]).toEqual([24, 'well w3', false]);
    expect(await page.locator('section > p').first().textContent()).toContain('The 24 worst of 30 groups');
  });

  test.each([
    [3, ['The data and the curves', 'Residuals']],
    [9, ['well w3', ...Array(8).fill(expect.stringMatching(/^well w\d$/)), 'Residuals']],
  ])('%i levels of a parameter are drawn as groups are', async (length, expected) => {
    const file = saved(plate(Array.from({ length }, (_, i) => `w${i}`)).replace(/^w3,2,[^,]*/m, 'w3,2,9'));
    expect((await open('fit', file, '--model', 'y = a[well]*exp(-k[well]*t) + c')).titles).toEqual(expected);
  });

  test('groups with two columns that vary are drawn against their fits', async () => {
    const { page } = await open('fit', saved(plate(['A', 'B'])), '--model', 'y = a/error + b*t^2', '--by', 'well');
    expect(await page.locator('.labels text').first().textContent()).toBe('fitted y');
  });

  test('a long file makes a small page that still shows its outlier', async () => {
    const rows = Array.from({ length: 50_000 }, (_, i) => `${i},${i === 31_337 ? -777_777 : 2 * i + Math.sin(i)}`);
    const { page, bytes } = await open('fit', saved(`x,y\n${rows.join('\n')}`), '--target', 'y');
    expect(bytes).toBeLessThan(400_000);
    expect(await page.content()).toContain('-777777');
  });
});
