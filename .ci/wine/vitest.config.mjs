import { mergeConfig } from 'vitest/config';
import base from '../../test/vitest.config.mjs';
import { cannotRun } from './cannot-run.mjs';

const literally = (/** @type {string} */ text) => text.replace(/[^\w ]/g, '\\$&');

/** Vitest joins the names of a test and its groups with spaces. */
const anyOf = (/** @type {string[]} */ names) => `(${names.map(literally).join('|')})( |$)`;

/**
 * Names each test that did not run, with its reason. One without a reason fails the run.
 * @type {import('vitest/node').Reporter}
 */
const absentees = {
  onTestRunEnd(files) {
    for (const file of files) {
      for (const test of file.children.allTests('skipped')) {
        const name = test.fullName.replaceAll(' > ', ' ');
        const listed = cannotRun.find(({ names }) => new RegExp(`^${anyOf(names)}`).test(name));
        console.log(
          `Not run: ${file.relativeModuleId}: ${test.fullName}\n  ${listed?.reason ?? 'NO REASON IS LISTED'}`,
        );
        if (!listed) process.exitCode = 1;
      }
    }
  },
};

export default mergeConfig(base, {
  test: {
    testNamePattern: new RegExp(`^(?!${anyOf(cannotRun.flatMap(({ names }) => names))})`),
    reporters: ['default', absentees],
  },
});
