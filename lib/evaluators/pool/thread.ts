// The file that Piscina runs in each thread.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { workerData } from 'node:worker_threads';
import type { Vector } from '../../arguments/vectors.js';
import { isFailure, timedOut, toFailure } from '../failure.js';
import type { Failure } from '../failure.js';
import { REUSE_FROM } from '../function.js';
import { argumentFor } from '../naming.js';
import { toOutcome } from '../outcome.js';
import type { Outcome } from '../outcome.js';
import { loadLoss } from './load.js';
import type { ModuleLoss } from './load.js';
import { now, Phase, Status } from './protocol.js';
import type { ThreadReport, Setup, ShiftTask } from './protocol.js';
import { RoundRobin } from './round-robin.js';

/** How long a thread with nothing to do waits for the next step before it ends its shift, in milliseconds. */
const LINGER = 10;

/** How much of that it spins for, if it may. A core that has slept is slow to wake, and its thread may lose it. */
const SPIN = 0.3;

/** An evaluation this long, in milliseconds, is worth a message of its own. Quicker ones are collected in groups. */
const NEWSWORTHY = 2;

/** How long a busy thread may keep the loss's own timers and sockets waiting, in milliseconds. */
const TURN = 50;

const setup = workerData as Setup;
let loaded: ModuleLoss | undefined;
let spare: Vector | undefined;

const { stdout, stderr } = process;

/** A thread's output goes by way of its parent, and only while its own event loop turns. */
async function flushOutput(): Promise<void> {
  for (const stream of [stdout, stderr]) {
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
  }
}

/** Waits for the bell to ring again, and says whether it did. */
function awaitBell(rung: number, spins: boolean): boolean {
  const until = spins ? now() + SPIN : 0;
  while (spins && now() < until) if (Atomics.load(setup.bell, 0) !== rung) return true;
  return Atomics.wait(setup.bell, 0, rung, LINGER) !== 'timed-out';
}

async function work(loss: ModuleLoss, { port, spins }: ShiftTask, status: Status): Promise<void> {
  const report = (message: ThreadReport): void => port.postMessage(message);
  const boards = new RoundRobin();
  let turnEnds = now() + TURN;
  for (;;) {
    const rung = Atomics.load(setup.bell, 0);
    boards.receive(port, status);
    const job = boards.claim();
    if (!job) {
      if (awaitBell(rung, spins)) continue;
      return;
    }

    const { board, notice } = job;
    const { id, batch, expects, naming, watched, timeout, forgiving } = notice;
    const { index } = boards;
    const since = now();
    status.begin(id, index, since);
    let outcome: Outcome | Failure;
    try {
      const point = board.read(index, spare);
      if (point.length >= REUSE_FROM) spare = point;
      const result = loss(argumentFor(point, naming), setup.data, batch);
      outcome = toOutcome(typeof result === 'number' ? result : await result, expects);
    } catch (error) {
      outcome = toFailure(error);
    }
    const until = now();
    if (until - since > timeout) outcome = timedOut(timeout);
    if (isFailure(outcome) && !forgiving) board.seal();
    if (stdout.writableLength + stderr.writableLength > 0) {
      status.phase = Phase.flushing;
      await flushOutput();
    }
    if (!status.end()) return;

    if (typeof outcome !== 'number')
      report({ id, index, outcome, extra: isFailure(outcome) ? undefined : outcome.extra });
    else if (board.finish(index, outcome) ? !board.wakeOwner() : watched && until - since > NEWSWORTHY) report(id);

    if (until > turnEnds) {
      await nextTurn();
      turnEnds = now() + TURN;
    }
  }
}

/** Works one shift. It resolves to a failure if the loss cannot be loaded. */
export default async function shift(task: ShiftTask): Promise<Failure | undefined> {
  const loss = loaded ?? (await loadLoss(setup.module, setup.name));
  await flushOutput();
  if (typeof loss !== 'function') return loss;
  loaded = loss;
  const status = new Status(task.status);
  status.phase = Phase.loaded;
  await work(loss, task, status);
  return undefined;
}
