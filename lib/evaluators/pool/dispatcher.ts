import type { Call } from '../call.js';
import { timedOut, toError, warn } from '../failure.js';
import type { Failure } from '../failure.js';
import type { Backend } from '../managed.js';
import { Board } from './board.js';
import { startThreads } from './piscina.js';
import type { Threads } from './piscina.js';
import { millisecondsSince, Phase } from './protocol.js';
import type { Notice, Report, Setup } from './protocol.js';
import { trimmed } from './sharing.js';
import { Shift, whyThreadDied } from './shift.js';

/** How often the threads are looked at while any is at work, in milliseconds. */
const PATROL = 20;

/** How long an evaluation that nobody wants may run, in milliseconds: a new thread has to load the loss again. */
const GRACE = 100;

interface Job {
  call: Call;
  board: Board;
  notice: Notice;
  /** How many of the board's results the call has been given. */
  collected: number;
}

/** Hands calls to a pool's threads, gathers the results, and stops the threads that overrun. */
export class Dispatcher implements Backend {
  readonly copiesPoints = true;
  readonly #setup: Setup;
  readonly #threads: Threads;
  readonly #jobs = new Map<number, Job>();
  readonly #shifts = new Set<Shift>();
  readonly #freeBoards: Board[] = [];
  #lastId = 0;
  #patrol?: NodeJS.Timeout;

  constructor(
    setup: Setup,
    readonly concurrency: number,
    heapLimit?: number,
  ) {
    this.#setup = setup;
    this.#threads = startThreads(setup, concurrency, heapLimit);
    this.#threads.on('error', (error) => this.#diedIdle(whyThreadDied(error)));
  }

  start(call: Call): void {
    const batch = trimmed(call.batch, 'batch');
    const bytes = Board.bytesFor(call.points);
    const free = this.#freeBoards.pop();
    const board = free?.holds(bytes) ? free : new Board(new SharedArrayBuffer(bytes));
    const first = board.write(call.points);
    const id = ++this.#lastId;
    const { watched, points, policy } = call;
    const { timeout, forgiving } = policy;
    const notice = { id, buffer: board.buffer, first, count: points.length, batch, watched, timeout, forgiving };
    const job = { call, board, notice, collected: 0 };
    this.#jobs.set(id, job);
    call.collect = () => this.#collect(job);
    call.onEnd = () => this.#retire(job);
    for (const shift of this.#shifts) shift.offer(notice);
    this.#staff();
  }

  async check(): Promise<void> {
    const failure = await this.#startShift().over;
    if (failure) throw toError(failure);
  }

  async close(): Promise<void> {
    this.#stopLoading();
    await Promise.all(Array.from(this.#shifts, (shift) => shift.over));
    await this.#threads.destroy();
    this.#freeBoards.length = 0;
  }

  /** Puts a thread to work for each point that is still to finish, as far as there are threads. */
  #staff(): void {
    if (this.#shifts.size >= this.concurrency) return;
    let unclaimed = 0;
    for (const { board, notice } of this.#jobs.values()) unclaimed += board.unclaimed(notice.first, notice.count);
    if (unclaimed === 0) return;
    let wanted = unclaimed;
    for (const shift of this.#shifts) if (shift.status.running) wanted++;
    while (this.#shifts.size < Math.min(wanted, this.concurrency)) this.#startShift();
  }

  #startShift(): Shift {
    const shift = new Shift(this.#threads, this.#setup.module, (report) => this.#hear(report));
    for (const { notice } of this.#jobs.values()) shift.tell(notice);
    this.#shifts.add(shift);
    this.#patrol ??= setInterval(() => this.#inspect(), PATROL);
    void shift.over.then((failure) => this.#endShift(shift, failure));
    return shift;
  }

  #endShift(shift: Shift, failure: Failure | undefined): void {
    this.#shifts.delete(shift);
    const { running, phase } = shift.status;
    if (failure && running) {
      this.#hear({ ...running, failure });
    } else if (failure && phase < Phase.working) {
      // It evaluated nothing, so trying again might never end.
      for (const { call } of [...this.#jobs.values()]) call.abandon(toError({ ...failure, fatal: true }));
    } else if (failure) {
      this.#diedIdle(failure);
    }
    this.#staff();
    if (this.#shifts.size > 0) return;
    clearInterval(this.#patrol);
    this.#patrol = undefined;
  }

  #diedIdle({ message }: Failure): void {
    warn(`A LossPool thread ended between evaluations, and is replaced. The cause: ${message}`);
  }

  #hear(report: Report): void {
    const job = this.#jobs.get(typeof report === 'number' ? report : report.id);
    if (!job) return;
    if (typeof report !== 'number') {
      job.call.fail(report.index, report.failure);
      // The threads tell when a call is done by counting what is on its board.
      if (!job.call.ended) job.board.finish(report.index, NaN);
    }
    this.#collect(job);
  }

  #collect(job: Job): void {
    const { call, board, notice } = job;
    while (!call.ended && job.collected < notice.count) {
      const index = board.finisher(job.collected);
      if (index < 0) return;
      job.collected++;
      call.succeed(index, board.loss(index));
    }
  }

  #retire({ call, board, notice }: Job): void {
    this.#jobs.delete(notice.id);
    if (call.missing === 0) {
      this.#freeBoards.push(board);
      return;
    }
    // A thread may yet write to this board, so it is not used again.
    board.seal();
    if (this.#jobs.size === 0) this.#stopLoading();
  }

  /** A module that never finishes loading must not keep the process alive when nobody waits for it. */
  #stopLoading(): void {
    for (const shift of this.#shifts) if (shift.status.phase === Phase.loading) shift.stop();
  }

  #inspect(): void {
    for (const job of this.#jobs.values()) this.#collect(job);
    for (const shift of this.#shifts) {
      const { running } = shift.status;
      if (!running || shift.status.phase === Phase.flushing) continue;
      const limit = this.#jobs.get(running.id)?.notice.timeout ?? GRACE;
      if (millisecondsSince(running.since) <= limit || !shift.status.condemn(running)) continue;
      shift.stop();
      this.#hear({ ...running, failure: timedOut(limit) });
    }
  }
}
