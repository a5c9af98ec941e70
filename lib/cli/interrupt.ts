import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** npm passes on a Ctrl-C that the terminal has already delivered. Only one this much later is a second one. */
const ECHO_MILLISECONDS = 500;

/**
 * From now on Ctrl-C, or a request to terminate, aborts the returned signal, and a second one ends the process.
 * The signal's reason is the exit status that shells use for it.
 */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let first: number | undefined;
  for (const name of SIGNALS) {
    process.on(name, () => {
      const status = 128 + constants.signals[name];
      first ??= performance.now();
      if (performance.now() - first > ECHO_MILLISECONDS) process.exit(status);
      controller.abort(status);
    });
  }
  return controller.signal;
}
