import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { nistRegressions, parseRegression } from '../../bench/nist.mjs';
import { run, scratchFolder } from '../helpers/sandbox.mjs';

/** A made-up problem in NIST's layout. At b1 = 2 and b2 = 1, each model below misses its data by a sum of 0.25. */
const fileOf = (model, data) => `NIST/ITL StRD
Dataset Name:  Made1          (Made1.dat)

Data:          1 Response  (y = height)
               1 Predictor (x = time)

Model:         Miscellaneous Class
               2 Parameters (b1 and b2)

               ${model}

          Starting values                  Certified Values

        Start 1     Start 2           Parameter     Standard Deviation
  b1 =    1           3            2.0000000000E+00  1.0000000000E-01
  b2 =   -0.5         0.5          1.0000000000E+00  2.0000000000E-01

Residual Sum of Squares:                    2.5000000000E-01

Data:   ${data}
`;

const peak = fileOf('y = b1*exp( -(x-b2)**2 )  +  e', `y  x\n  2.5E0  1E0\n  ${2 / Math.E}  2`);

test('a file gives its problem, with either line end', () => {
  for (const text of [peak, peak.replaceAll('\n', '\r\n')]) {
    expect(parseRegression(text)).toEqual({
      name: 'Made1',
      model: 'b1*exp(-(x-b2)**2)',
      starts: [
        [1, -0.5],
        [3, 0.5],
      ],
      certified: [2, 1],
      stderr: [0.1, 0.2],
      rss: 0.25,
      x: [1, 2],
      y: [2.5, 2 / Math.E],
    });
  }
});

test('a model may follow a constant, take several lines, and use brackets', () => {
  const text = fileOf('pi = 3.14E0\n y = b1 +\n   arctan[b2/x]/pi  + e', 'y  x\n 2.75  1');
  expect(parseRegression(text).model).toBe('b1+atan(b2/x)/PI');
});

test('a model of log[y] in two predictors is fitted to the logarithms', () => {
  const text = fileOf('log[y] = b1*x1 - b2*x2  +  e', `y  x1  x2\n ${Math.exp(1.5)}  2  3`);
  expect(parseRegression(text)).toMatchObject({ model: 'b1*x-b2*x2', x: [2], x2: [3], y: [expect.closeTo(1.5)] });
});

test.each([
  ['a lost row', peak.replace('  2.5E0  1E0\n', ''), /a sum of squares of .*, not 0.25/],
  ['a web page', '<html>Not found</html>', /it has no dataset name/],
  ['code for a model', peak.replace('exp(', 'print('), /is not arithmetic/],
])('%s is refused, by its name', (_, text, cause) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'Made1.dat'), text);
  expect(() => nistRegressions(folder)).toThrow(/Made1\.dat is not as NIST publishes it/);
  expect(() => nistRegressions(folder)).toThrow(cause);
});

test('run alone, it prints the problems of the folder that MADAM_NIST names', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'Made1.dat'), peak);
  writeFileSync(join(folder, 'notes.txt'), 'not a problem');
  const { stdout } = await run(process.execPath, ['bench/nist.mjs'], { env: { MADAM_NIST: folder } });
  expect(JSON.parse(stdout)).toEqual([parseRegression(peak)]);
});
