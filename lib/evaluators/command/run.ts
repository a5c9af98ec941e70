import { spawn } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { codeOf, messageOf } from '../../arguments/errors.js';
import { isFailure, startTimeout, timedOut } from '../failure.js';
import type { Failure } from '../failure.js';
import type { Expects, Outcome } from '../outcome.js';
import { Tail } from './output.js';
import { adopt, HAS_GROUPS, killTrees, postGuard } from './processes.js';
import { LONGEST_LINE, readResult } from './result.js';

/** How long after a program's exit its output may go on, in milliseconds: a child of its may hold the pipe for ever. */
const LAST_WORDS = 500;

export interface Invocation {
  program: string;
  args: string[];
  input?: string;
  cwd: string;
  env: NodeJS.ProcessEnv;
  timeout: number;
  expects?: Expects;
}

/** One run of a program. */
export interface ProgramRun {
  /** Resolves, and never rejects, once the program is gone. */
  outcome: Promise<Outcome | Failure>;
  /** The program's process, unless it has exited. */
  alive: () => number[];
}

function cannotStart(program: string, error: unknown): Failure {
  const code = codeOf(error);
  const noShell = /\s/.test(program) ? '. There is no shell: give each argument as an entry of its own' : '';
  const reasons: Record<string, string | undefined> = {
    ENOENT: `there is no such program, or no interpreter for it${noShell}`,
    EACCES: 'it is not an executable file',
    E2BIG: 'its arguments or the batch are too long',
  };
  const message = `cannot start ${program}: ${reasons[String(code)] ?? messageOf(error)}`;
  return { message, details: { code }, fatal: true };
}

function judge(
  { program, expects }: Invocation,
  { exitCode, signalCode }: ChildProcess,
  line: string,
): Outcome | Failure {
  if (signalCode) return { message: `${program} was ended by ${signalCode}`, details: { signal: signalCode } };
  if (exitCode !== 0) return { message: `${program} exited with status ${String(exitCode)}`, details: { exitCode } };
  const outcome = readResult(program, line, expects);
  return isFailure(outcome) ? { ...outcome, details: { exitCode } } : outcome;
}

function withErrorOutput(failure: Failure, stderr: string): Failure {
  const message = stderr ? `${failure.message}:\n${stderr}` : failure.message;
  return { ...failure, message, details: { ...failure.details, stderr } };
}

function watch(child: ChildProcess, pid: number, invocation: Invocation): ProgramRun {
  const { input, timeout, expects } = invocation;
  const release = adopt(pid);
  const [stdout, stderr] = [new Tail(expects ? LONGEST_LINE : 0), new Tail()];
  child.stdout?.on('data', (chunk: Buffer) => stdout.add(chunk));
  child.stderr?.on('data', (chunk: Buffer) => stderr.add(chunk));
  // A program need not read its input.
  child.stdin?.on('error', () => undefined).end(input);

  const alive = (): number[] => (child.exitCode === null && child.signalCode === null ? [pid] : []);
  let overran = false;
  const expire = (): void => {
    overran = alive().length > 0;
    killTrees(alive());
  };
  const hangUp = (): void => child.stdio.forEach((stream) => stream?.destroy());
  // If this thread was busy, timers run before waiting output and exits are seen; an immediate runs after.
  let timer = startTimeout(timeout, () => setImmediate(expire));
  child.on('exit', () => {
    clearTimeout(timer);
    timer = setTimeout(() => setImmediate(hangUp), LAST_WORDS);
  });

  const outcome = new Promise<Outcome | Failure>((resolve) => {
    child.on('close', () => {
      clearTimeout(timer);
      release();
      const verdict = overran ? timedOut(timeout) : judge(invocation, child, stdout.lastLine);
      resolve(isFailure(verdict) ? withErrorOutput(verdict, stderr.text) : verdict);
    });
  });
  return { outcome, alive };
}

export function run(invocation: Invocation): ProgramRun {
  const { program, args, input, cwd, env } = invocation;
  let trouble: Promise<unknown>;
  try {
    postGuard();
    const stdin = input === undefined ? 'ignore' : 'pipe';
    const child = spawn(program, args, {
      cwd,
      env,
      stdio: [stdin, 'pipe', 'pipe'],
      detached: HAS_GROUPS,
      windowsHide: true,
    });
    trouble = new Promise((resolve) => child.on('error', resolve));
    if (child.pid !== undefined) return watch(child, child.pid, invocation);
  } catch (error) {
    trouble = Promise.resolve(error);
  }
  return { outcome: trouble.then((error) => cannotStart(program, error)), alive: () => [] };
}
