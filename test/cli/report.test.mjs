import { statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Trace } from '../../dist/cli/report/trace.js';
import { lacks, which } from '../helpers/needs.mjs';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { DECAY, plate } from './fixtures/plate.mjs';
import { fixture, madam, saved } from './helpers.mjs';

test('a long run is thinned evenly, and keeps both its ends', () => {
  const trace = new Trace();
  for (let nfev = 1; nfev <= 100_003; nfev++) trace.add({ nfev, fun: 1 / nfev, x: [nfev] });
  const { x, series, logarithmic } = trace.lossChart('');
  expect([x[0], x.at(-1), logarithmic]).toEqual([1, 100_003, true]);
  expect(x.length).toSatisfy((length) => length >= 500 && length <= 1000);
  expect(series[0].y.at(-1)).toBeCloseTo(-5, 3);
  expect(trace.pathCharts(['k'])[0].series[0].y).toEqual(x);
});

const executablePath = which('chromium');

describe.skipIf(lacks('chromium', executablePath))('in a browser', () => {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  });
  afterAll(() => browser?.close());

  /** Opens a command's report offline. `drawn` counts the coloured pixels of each chart, by its title. */
  async function open(...args) {
    const file = join(scratchFolder(), 'report.html');
    await madam(args, '--report', file);
    const page = await browser.newPage({ offline: true });
    const trouble = [];
    page.on('pageerror', (error) => trouble.push(error.message));
    page.on('console', (message) => trouble.push(message.text()));
    page.on('request', (request) => request.isNavigationRequest() || trouble.push(request.url()));
    onTestFinished(() => page.close());
    await page.goto(pathToFileURL(file).href);
    const drawn = await page.locator('figure').evaluateAll((figures) =>
      figures.map((figure) => {
        const canvas = figure.querySelector('canvas');
        const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        const coloured = data.filter((red, i) => i % 4 === 0 && data[i + 3] > 99 && Math.abs(red - data[i + 2]) > 40);
        return [figure.querySelector('figcaption').textContent, coloured.length];
      }),
    );
    expect(trouble).toEqual([]);
    expect(drawn.filter(([, pixels]) => pixels < 20)).toEqual([]);
    return { page, titles: drawn.map(([title]) => title), bytes: statSync(file).size };
  }

  test('the demo draws its curves over the counts', async () => {
    const { page, titles } = await open('demo');
    expect(titles).toHaveLength(3);
    const first = page.locator('figure').first();
    await first.locator('.u-over').hover();
    await first.locator('.u-value', { hasText: /^1910$/ }).waitFor();
    expect(await first.locator('.u-series', { hasText: 'hare, observed' }).textContent()).toContain('27.1');
  });

  const markup = '</script><img src=x onerror=alert(1)>&amp;$&';

  test('minimize draws the loss and each path, and names stay text', async () => {
    const name = '</script><i>k&amp;';
    const { page, titles } = await open('minimize', fixture('losses.mjs'), '--x0', `${name}=-1.2,1`);
    expect(titles).toEqual(['Best loss against evaluations', name, 'x[1]']);
    expect(await page.locator('i').count()).toBe(0);
  });

  test('a run of one evaluation is drawn too', async () => {
    const { titles } = await open('minimize', fixture('losses.mjs'), '--x0', '0,1e-200', '--max-evaluations', '1');
    expect(titles).toHaveLength(3);
  });

  test('fit draws its three charts, and names stay text', async () => {
    const file = saved(`${markup},<!--y\n1,2\n2,5\n3,5\n4,9\n`, 'a&lt;b.csv');
    const { page, titles } = await open('fit', file, '--target', '<!--y');
    expect(titles).toEqual(['Predicted against observed', 'Residuals', expect.stringContaining('Coefficient')]);
    expect(await page.title()).toBe('<!--y, fitted from a&lt;b.csv');
    expect(await page.locator('section > table tbody tr').last().locator('*').allTextContents()).toEqual([
      markup,
      '2.1',
      '0.5196',
      '-0.14 to 4.34',
    ]);
    expect(await page.locator('img').count()).toBe(0);
  });

  test('a curve is drawn with its band and its residuals, and names stay text', async () => {
    const file = saved(`${markup},y,error\n1,2,1\n2,5,1\n3,5,2\n4,9,1\n`);
    const { page, titles } = await open('fit', file, '--model', `y = \`<i>\`*\`${markup}\`^n`, '--sigma', 'error');
    expect(titles).toEqual(['The data and the curve', 'Residuals']);
    expect(await page.locator('.u-series', { hasText: '95% band' }).count()).toBe(1);
    expect(await page.locator('img, i').count()).toBe(0);
  });

  test('a pole between the rows does not flatten them', async () => {
    const { page } = await open('fit', saved('x,y\n-2,-1.4\n-1,-3.1\n1,2.9\n2,1.6\n'), '--model', 'y = a/x');
    const heights = JSON.parse(/"label":"fit","y":(\[.*?\])/.exec(await page.content())[1]);
    expect(Math.max(...heights)).toSatisfy((most) => most > 3 && most < 10);
  });

  test('a curve of two columns has residuals against each', async () => {
    const file = saved('u,v,z\n1,2,3\n2,1,4\n3,5,9\n4,3,8\n');
    const { titles } = await open('fit', file, '--model', 'z = a*u^n + b*v');
    expect(titles).toEqual(['The data against the fit', 'Residuals against u', 'Residuals against v']);
  });

  test('each response has its charts', async () => {
    const { page, titles } = await open('fit', fixture('impedance.csv'), '--model', 're = a/(b + w); im = c');
    expect(titles).toEqual(['The data and the curve', 'Residuals', 'The data against the fit']);
    expect(await page.locator('h2').allTextContents()).toEqual(expect.arrayContaining(['Fit of re', 'Fit of im']));
  });

  test('a few groups are drawn in colour, and their labels stay text', async () => {
    const file = saved(`${plate(['A', markup, '__proto__'])}empty,0,,1\n`);
    const { page, titles } = await open('fit', file, '--model', DECAY, '--by', 'well', '--sigma', 'error');
    expect(titles).toEqual(['The data and the curves']);
    const legend = await page.locator('.u-series:visible .u-label').allTextContents();
    expect(legend).toEqual(['t', 'well A', `well ${markup}`, 'well __proto__']);
    expect(await page.locator('section > table tbody th').allTextContents()).toEqual([
      'A',
      markup,
      '__proto__',
      'empty',
    ]);
    expect(await page.locator('img').count()).toBe(0);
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
    expect(await page.locator('.u-label').first().textContent()).toBe('fitted y');
  });

  test('a long file makes a small page that still shows its outlier', async () => {
    const rows = Array.from({ length: 50_000 }, (_, i) => `${i},${i === 31_337 ? -777_777 : 2 * i + Math.sin(i)}`);
    const { page, bytes } = await open('fit', saved(`x,y\n${rows.join('\n')}`), '--target', 'y');
    expect(bytes).toBeLessThan(400_000);
    expect(await page.content()).toContain('-777777');
  });
});
