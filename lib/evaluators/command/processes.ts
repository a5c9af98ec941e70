import { spawn, spawnSync } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import type { Socket } from 'node:net';

/** Except on Windows, each program leads a process group, so that its children can be ended with it. */
export const HAS_GROUPS = process.platform !== 'win32';

interface ProcessEntry {
  pid: number;
  parent: number;
  session?: number;
}

function linuxEntry(pid: string): ProcessEntry[] {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const [, parent, , session] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return [{ pid: Number(pid), parent: Number(parent), session: Number(session) }];
  } catch {
    return [];
  }
}

function processTable(): ProcessEntry[] {
  try {
    if (process.platform === 'linux') {
      return readdirSync('/proc').flatMap((name) => (/^\d+$/.test(name) ? linuxEntry(name) : []));
    }
    const { stdout } = spawnSync('/bin/ps', ['-A', '-o', 'pid=', '-o', 'ppid='], { encoding: 'utf8' });
    return Array.from(stdout.matchAll(/(\d+) +(\d+)/g), (row) => ({ pid: Number(row[1]), parent: Number(row[2]) }));
  } catch {
    return [];
  }
}

function kill(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}

/** Ends running programs and all that they started, even in groups of their own, as `timeout` and `mpirun` make. */
export function killTrees(leaders: readonly number[]): void {
  if (leaders.length === 0) return;
  if (!HAS_GROUPS) {
    const pids = leaders.flatMap((pid) => ['/pid', String(pid)]);
    spawnSync('taskkill', [...pids, '/t', '/f'], { stdio: 'ignore', windowsHide: true });
    // Where taskkill is missing or refuses, the programs themselves must still end.
    leaders.forEach(kill);
    return;
  }
  const table = processTable();
  const family = new Set(leaders);
  for (const member of family) {
    for (const { pid, parent, session } of table) if (parent === member || session === member) family.add(pid);
  }
  for (const pid of family) kill(-pid);
  for (const pid of family) if (!leaders.includes(pid)) kill(pid);
}

/**
 * A group of its own does not get the terminal's Ctrl-C, and no handler of ours runs on SIGKILL. So a shell waits on a
 * pipe from this process, keeps the last list of groups that it read, and ends them when the pipe closes.
 */
const GUARD = 'while read -r line; do last=$line; done; for group in $last; do kill -s KILL -- "-$group"; done';

const running = new Set<number>();
let guard: ChildProcess | undefined;

const killRunning = (): void => killTrees([...running]);
const tellGuard = (): unknown => guard?.stdin?.write(`${[...running].join(' ')}\n`);

/** Call this before starting a program, so that there is no moment at which it could be orphaned. */
export function postGuard(): void {
  if (guard || !HAS_GROUPS) return;
  const shell = spawn('/bin/sh', ['-c', GUARD], { detached: true, stdio: ['pipe', 'ignore', 'ignore'], cwd: '/' });
  guard = shell;
  // Without a shell, as in some containers, the 'exit' listener is all that there is.
  shell.on('error', () => undefined).unref();
  shell.on('exit', () => (guard = guard === shell ? undefined : guard));
  // There is no pipe if the shell did not start, and Bun's has no unref.
  const pipe = shell.stdin as Partial<Socket> | undefined;
  pipe?.on?.('error', () => undefined);
  pipe?.unref?.();
}

export function dismissGuard(): void {
  if (running.size > 0) return;
  guard?.stdin?.end();
  guard = undefined;
}

/** Sees to it that a program does not outlive this process. The result ends whatever the program left behind. */
export function adopt(pid: number): () => void {
  if (running.size === 0) process.on('exit', killRunning);
  running.add(pid);
  tellGuard();
  return () => {
    if (HAS_GROUPS) kill(-pid);
    running.delete(pid);
    tellGuard();
    if (running.size === 0) process.off('exit', killRunning);
  };
}
