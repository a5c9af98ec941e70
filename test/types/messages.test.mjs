import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}.mts`, import.meta.url));
const flags = '--noEmit --strict --skipLibCheck --module node16 --target es2022 --types node'.split(' ');
const program = ts.createProgram(['mistakes', 'inferred', 'released'].map(fixture), ts.parseCommandLine(flags).options);

const errorsIn = (name) =>
  program.getSemanticDiagnostics(program.getSourceFile(fixture(name))).map(({ file, start, messageText }) => ({
    line: file.getLineAndCharacterOfPosition(start).line,
    message: ts.flattenDiagnosticMessageText(messageText, '\n'),
  }));

test.each(['inferred', 'released'])('%s.mts compiles', (name) => expect(errorsIn(name)).toEqual([]));

test('each mistake is one short error that names it', () => {
  const wanted = readFileSync(fixture('mistakes'), 'utf8')
    .split('\n')
    .flatMap(
      (text, line) =>
        /; \/\/ (.*)/
          .exec(text)
          ?.slice(1)
          .map((words) => ({ line, message: expect.stringContaining(words) })) ?? [],
    );
  const errors = errorsIn('mistakes');
  expect(errors).toEqual(wanted);
  expect(errors.filter(({ message }) => message.split('\n').length > 5)).toEqual([]);
});
