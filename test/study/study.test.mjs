import { Study } from 'madam-opt';
import { expect, test } from 'vitest';
import { bowl, box, paramsOf, studied } from './drive.mjs';

const space = {
  rate: { min: 0, max: 1, start: 0.2 },
  n: { min: 1, max: 9, integer: true },
  c: { choices: ['a', 'b'], start: 'b' },
};

test('the starts make the first trial, also after results in hand', async () => {
  const study = await Study.open(space);
  expect(await study.add({ rate: 0.9, n: 2, c: 'a' }, 3)).toBe(0);
  expect(await study.ask()).toEqual({ id: 1, params: { rate: 0.2, n: 5, c: 'b' } });
});

test('trials have their states, results, causes and times', async () => {
  const [study, before] = [await Study.open(space, { maximize: true }), Date.now()];
  const asked = await study.ask(5);
  await study.tell(0, { fun: 2, extra: { epochs: [1, 2] } });
  await study.tell(1, 1);
  await study.fail(2, new Error('out of memory'));
  await study.tell(3, { fun: NaN, extra: 'log' });
  const times = { started: expect.any(Number), ended: expect.any(Number) };
  expect(study.trials()).toStrictEqual([
    { ...asked[0], state: 'done', fun: 2, extra: { epochs: [1, 2] }, ...times },
    { ...asked[1], state: 'done', fun: 1, ...times },
    { ...asked[2], state: 'failed', cause: 'out of memory', ...times },
    { ...asked[3], state: 'failed', cause: 'the loss is NaN', extra: 'log', ...times },
    { ...asked[4], state: 'pending', started: times.started },
  ]);
  expect(study.trials()[0].started).toBeGreaterThanOrEqual(before);
  expect(await study.best()).toEqual({ ...asked[0], fun: 2, expected: 2, stderr: 0, extra: { epochs: [1, 2] } });
  expect(await study.retry(2)).toEqual(asked[2]);
  await study.tell(2, 5);
  expect((await study.best()).id).toBe(2);
});

test('what a caller gets is a copy', async () => {
  const study = await Study.open(space);
  const extra = { list: [1] };
  (await study.ask()).params.rate = 7;
  await study.tell(0, { fun: 1, extra });
  extra.list.push(2);
  study.trials()[0].extra.list.push(3);
  (await study.best()).params.rate = 8;
  expect(study.trials()[0]).toMatchObject({ params: { rate: 0.2 }, extra: { list: [1] } });
});

test('a seed repeats a study, and calls that overlap take their turns', async () => {
  const [a, b, c] = await Promise.all([1, 1, 2].map((seed) => studied(box(2), bowl, 12, { seed })));
  expect(paramsOf(a)).toEqual(paramsOf(b));
  expect(paramsOf(a)).not.toEqual(paramsOf(c));
  expect(await Promise.all([a.ask(), a.ask(), a.ask()])).toEqual(await b.ask(3));
});

test.each([
  ['tell', [0, 2], 'trial 0 has already been told its loss, which is 1'],
  ['fail', [1], 'trial 1 has already failed: crash'],
  ['retry', [0], 'trial 0 has already been told'],
  ['tell', [3, 2], 'id must be that of a trial, from 0 to 2, got 3'],
  ['tell', ['2', 2], "id must be an integer, 0 or more, got '2'"],
  ['tell', [2], 'result must be a number, got undefined'],
  ['tell', [2, { fun: 1, atMostZeros: [1] }], "unknown key 'atMostZeros'"],
  ['tell', [2, { fun: 1, atMostZero: [1] }], 'as many constraints'],
  ['tell', [2, { fun: 1, extra: 1n }], 'extra must be JSON'],
  ['ask', [0], 'count must be an integer from 1 to 1000'],
  ['add', [{ rate: 2, n: 1, c: 'a' }, 1], "'rate' in params must be a number from 0 to 1, got 2"],
  ['add', [{ rate: NaN, n: 1, c: 'a' }, 1], "'rate' in params must be a number from 0 to 1, got NaN"],
  ['add', [{ rate: '1', n: 1, c: 'a' }, 1], "'rate' in params must be a number, got '1'"],
  ['add', [{ rate: 1, n: 1.5, c: 'a' }, 1], "'n' in params must be an integer from 1 to 9"],
  ['add', [{ rate: 1, n: 1, c: 'z' }, 1], "'c' in params must be one of [ 'a', 'b' ]"],
  ['add', [{ rate: 1, c: 'a' }, 1], "params has no value for 'n'"],
  ['add', [{ rat: 1, n: 1, c: 'a' }, 1], "did you mean 'rate'"],
  ['add', [[1, 1, 0], 1], 'params must be an object'],
])('%s%o is refused, and changes nothing', async (method, args, message) => {
  const study = await Study.open(space);
  await study.ask(3);
  await Promise.all([study.tell(0, 1), study.fail(1, 'crash')]);
  const before = study.trials();
  await expect(study[method](...args)).rejects.toThrow(message);
  expect(study.trials()).toEqual(before);
  await study.tell(2, 0);
});

const choice = { choices: ['a', 'b'] };
test.each([
  [[1, 2], {}, 'space must be an object'],
  [undefined, {}, 'space must be an object'],
  [{}, {}, 'at least one parameter'],
  [{ x: 3 }, {}, "parameter 'x' needs a finite min and max"],
  [box(1), { maximise: true }, "did you mean 'maximize'"],
  [{ x: { ...choice, when: { y: 'a' } } }, {}, "names 'y', which is not a parameter"],
  [{ ...box(1), y: { ...choice, when: { x0: 1 } } }, {}, 'no choice or integer'],
  [{ x: choice, y: { ...choice, when: { x: 'c' } } }, {}, "'x' in when of parameter 'y' must be one of"],
  [{ x: choice, y: { ...choice, when: 'x' } }, {}, "when of parameter 'y' must be an object"],
  [{ x: { ...choice, when: { y: 'a' } }, y: { ...choice, when: { x: 'a' } } }, {}, 'depends on itself'],
])('open(%o, %o) is refused', async (given, options, message) => {
  await expect(Study.open(given, options)).rejects.toThrow(message);
});

test('there is no best until a trial is done and feasible', async () => {
  const study = await Study.open(space);
  await expect(study.best()).rejects.toThrow('none in the space is done');
  await study.tell((await study.ask()).id, { fun: 1, atMostZero: [2] });
  await expect(study.best()).rejects.toThrow('none meets the constraints');
});

test('cheap constraints that throw leave the study as it was', async () => {
  const study = await Study.open(space, { constraints: () => JSON.parse('{') });
  await expect(study.ask(2)).rejects.toThrow(SyntaxError);
  expect(study.trials()).toEqual([]);
});

test('closing waits for what is under way, and then allows only reading', async () => {
  const study = await Study.open(space);
  const asked = study.ask(2);
  await study.close();
  expect(study.trials()).toMatchObject(await asked);
  await expect(study.tell(0, 1)).rejects.toThrow('the study is closed');
});
