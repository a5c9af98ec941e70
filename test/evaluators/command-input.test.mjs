import { expect, test } from 'vitest';
import { Template } from '../../dist/evaluators/command/input.js';

const naming = [{ name: 'rate' }, { name: 'scheme', choices: ['up', '$& {rate}'] }, { name: 'größe in m' }];
const point = Float64Array.of(1e-7, 1, -Infinity);

function fill(args, names, batch) {
  const template = new Template(args, names);
  template.check(point.length, batch);
  return template.fill(point, batch);
}

test('names and indices stand for the values, which are not read again', () => {
  expect(fill(['--rate={rate}', '{scheme}', '{größe in m}', '{1}', '{{rate}}', '{{other}}'], naming)).toEqual({
    args: ['--rate=1e-7', '$& {rate}', '-Infinity', '$& {rate}', '{rate}', '{other}'],
  });
});

test('with no placeholder the object goes to standard input, and a script keeps its own braces', () => {
  const script = ['-e', 'const { rate } = read(); if (rate) {go} print(`${rate}`)', '${HOME}'];
  const input = '{"rate":1e-7,"scheme":"$& {rate}","größe in m":-1e999}\n';
  expect(fill(script, naming)).toEqual({ args: script, input });
});

test('a parameter called batch has {batch}', () => {
  const names = [{ name: 'a' }, { name: 'batch' }, { name: '__proto__' }];
  expect(fill(['{batch}', '{__proto__}'], names, 'seed').args).toEqual(['1', '-Infinity']);
  expect(fill(['{batch}', '{rate}'], naming, 'seed').args).toEqual(['seed', '1e-7']);
});

test('without names, a word in braces is text', () => {
  expect(fill(['{rate}', '{{rate}}', '${0}', '{{{0}}}', '{{1}']).args).toEqual([
    '{rate}',
    '{{rate}}',
    '$1e-7',
    '{{0}}',
    '{1',
  ]);
});

test.each([[['--rate', '{rat}']], [['-c', './simulate {rat} {scheme}']]])(
  'the misspelt name in %j is an error',
  (args) => {
    expect(() => fill(args, naming)).toThrow(
      /^the command has {rat}, but no parameter has that name: did you mean {rate}\?/,
    );
  },
);

test('an index beyond the parameters is an error', () => {
  expect(() => fill(['{3}'])).toThrow(
    'the command has {3}, but there are only 3 parameters: placeholders count from 0',
  );
});
