// The file that Piscina runs in each thread.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { receiveMessageOnPort, workerData } from 'node:worker_threads';
import type { MessagePort } from 'node:worker_threads';
import type { Vector } from '../../arguments/vectors.js';
import { checkLoss } from '../ask.js';
import { timedOut, toFailure } from '../failure.js';
import type { Failure } from '../failure.js';
import { REUSE_FROM, TURN } from '../function.js';
import { Board } from './board.js';
import { loadLoss } from './load.js';
import type { ModuleLoss } from './load.js';
import { millisecondsSince, Phase, Status } from './protocol.js';
import type { Notice, Report, Setup, ShiftTask } from './protocol.js';

/** How long a thread with nothing to do waits for the next step before it ends its shift, in milliseconds. */
const LINGER = 10;

/** An evaluation this long, in milliseconds, is worth a message of its own. Quicker ones are collected in groups. */
const NEWSWORTHY = 2;

const setup = workerData as Setup;
let loaded: ModuleLoss | undefined;
let spare: Vector | undefined;

interface Job extends Notice {
  board: Board;
}

const hasOutput = (): boolean => process.stdout.writableLength + process.stderr.writableLength > 0;

/** A thread's output goes by way of its parent, and only while its own event loop turns. */
async function flushOutput(): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
  }
}

function receive(port: MessagePort, status: Status, jobs: Job[]): void {
  while (status.unread > 0) {
    const notice = receiveMessageOnPort(port)?.message as Notice;
    status.noticeRead();
    jobs.push({ ...notice, board: new Board(notice.buffer) });
  }
}

async function work(loss: ModuleLoss, port: MessagePort, status: Status): Promise<void> {
  const report = (message: Report): void => port.postMessage(message);
  const jobs: Job[] = [];
  let turnEnds = performance.now() + TURN;
  for (;;) {
    if (performance.now() > turnEnds) {
      await nextTurn();
      turnEnds = performance.now() + TURN;
    }
    receive(port, status, jobs);
    const job = jobs.shift();
    if (!job) {
      if (status.awaitNotice(LINGER)) continue;
      return;
    }
    const { id, board, count } = job;
    const index = board.claim(job.first, count);
    if (index < 0) continue;
    // Calls take turns, so that a long one does not starve another optimizer's.
    jobs.push(job);

    const since = status.begin(id, index);
    let outcome: number | Failure;
    try {
      const point = board.read(index, spare);
      if (point.length >= REUSE_FROM) spare = point;
      const result = loss(point, setup.data, job.batch);
      outcome = typeof result === 'number' ? result : checkLoss(await result);
    } catch (error) {
      outcome = toFailure(error);
    }
    const took = millisecondsSince(since);
    if (took > job.timeout) outcome = timedOut(job.timeout);
    if (typeof outcome !== 'number' && !job.forgiving) board.seal();
    if (hasOutput()) {
      status.phase = Phase.flushing;
      await flushOutput();
    }
    if (!status.end(since)) return;

    if (typeof outcome !== 'number') report({ id, index, failure: outcome });
    else if (board.finish(index, outcome) === count || (job.watched && took > NEWSWORTHY)) report(id);
  }
}

/** Works one shift. It resolves to a failure if the loss cannot be loaded. */
export default async function shift({ port, status: buffer }: ShiftTask): Promise<Failure | undefined> {
  const loss = loaded ?? (await loadLoss(setup.module, setup.name));
  await flushOutput();
  if (typeof loss !== 'function') return loss;
  loaded = loss;
  const status = new Status(buffer);
  status.phase = Phase.loaded;
  await work(loss, port, status);
  return undefined;
}
