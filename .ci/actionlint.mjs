// Checks workflows' expressions, contexts and job dependencies, which a schema cannot.
import { readFileSync } from 'node:fs';
import { createLinter } from 'actionlint';

for (const file of process.argv.slice(2)) {
  const lint = await createLinter();
  // The linter's list of runners is older than the runners that we use.
  for (const fault of lint(readFileSync(file, 'utf8'), file).filter(({ kind }) => kind !== 'runner-label')) {
    console.error(`${file}:${fault.line}: ${fault.message}`);
    process.exitCode = 1;
  }
}
