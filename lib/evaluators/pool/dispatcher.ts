import { usableCores } from '../../support/cores.js';
import type { Call } from '../call.js';
import { isFailure, timedOut, toError, warn } from '../failure.js';
import type { Failure } from '../failure.js';
import type { Backend } from '../managed.js';
import { withExtra } from '../outcome.js';
import { Boards } from './boards.js';
import { startThreads } from './piscina.js';
import type { Threads } from './piscina.js';
import { now, Phase } from './protocol.js';
import type { Posting, ThreadReport, Setup } from './protocol.js';
import { Shift, whyThreadDied } from './shift.js';

/** How often the threads are looked at while any is at work, in milliseconds. */
const PATROL = 20;

/** How long an evaluation that nobody wants may run, in milliseconds: a new thread has to load the loss again. */
const GRACE = 100;

/**
 * While calls take less than this many milliseconds, this thread blocks for the result, for that long at most and once
 * a turn of its event loop. Being told by a message would be a good part of such a call.
 */
const QUICK = 1.5;

interface PoolCall extends Posting {
  call: Call;
  began: number;
  /** How many of the board's results the call has been given. */
  collected: number;
  /** Whether an outcome came by message, which a thread that blocks for the board would not hear. */
  messaged: boolean;
}

/** Hands calls to a pool's threads, gathers the results, and stops the threads that overrun. */
export class Dispatcher implements Backend {
  readonly copiesPoints = true;
  readonly #setup: Setup;
  readonly #threads: Threads;
  readonly #jobs = new Map<number, PoolCall>();
  readonly #shifts = new Set<Shift>();
  readonly #boards: Boards;
  /** How many threads may spin: one core is left for this thread to wake on. */
  readonly #spinners: number;
  #quick = false;
  #patrol?: NodeJS.Timeout;

  constructor(
    setup: Setup,
    readonly concurrency: number,
    heapLimit?: number,
  ) {
    this.#setup = setup;
    const cores = usableCores();
    this.#spinners = concurrency > cores ? 0 : cores - 1;
    this.#boards = new Boards(concurrency);
    this.#threads = startThreads(setup, concurrency, heapLimit);
    this.#threads.on('error', (error) => this.#diedIdle(whyThreadDied(error)));
  }

  start(call: Call): void {
    const { board, notice } = this.#boards.post(call);
    const job = { call, board, notice, began: now(), collected: 0, messaged: false };
    this.#jobs.set(notice.id, job);
    call.collect = () => {
      this.#collect(job);
      for (const shift of this.#shifts) shift.drain();
    };
    call.onEnd = () => this.#retire(job);
    for (const shift of this.#shifts) shift.offer(notice);
    this.#staff();
    this.#ring();
    if (this.#quick && this.#jobs.size === 1) setImmediate(() => this.#await(job));
  }

  /** Has the threads load the loss. */
  async check(): Promise<void> {
    while (this.#shifts.size < this.concurrency) this.#startShift();
    const loading = [...this.#shifts].filter(({ status }) => status.phase === Phase.loading);
    for (const failure of await Promise.all(loading.map(({ over }) => over))) if (failure) throw toError(failure);
  }

  async close(): Promise<void> {
    // Piscina would otherwise replace a stopped thread whenever that exits, even after it has been destroyed.
    this.#threads.options.minThreads = 0;
    this.#stopLoading();
    await Promise.all(Array.from(this.#shifts, (shift) => shift.over));
    await this.#threads.destroy();
    this.#boards.clear();
  }

  #await(job: PoolCall): void {
    if (job.call.ended || this.#jobs.size > 1) return;
    job.board.awaitLast(QUICK);
    this.#collect(job);
  }

  #ring(): void {
    Atomics.add(this.#setup.bell, 0, 1);
    Atomics.notify(this.#setup.bell, 0);
  }

  #catchUp(): void {
    for (const shift of this.#shifts) if (shift.catchUp()) this.#ring();
  }

  /** Puts a thread to work for each point that is still to finish, as far as there are threads. */
  #staff(): void {
    if (this.#shifts.size >= this.concurrency) return;
    let unclaimed = 0;
    for (const { board } of this.#jobs.values()) unclaimed += board.unclaimed;
    if (unclaimed === 0) return;
    let wanted = unclaimed;
    for (const shift of this.#shifts) if (shift.status.running) wanted++;
    while (this.#shifts.size < Math.min(wanted, this.concurrency)) this.#startShift();
  }

  #startShift(): void {
    const spins = [...this.#shifts].filter((other) => other.spins).length < this.#spinners;
    const shift = new Shift(this.#threads, this.#setup.module, spins, (report) => this.#hear(report));
    for (const { notice } of this.#jobs.values()) shift.offer(notice);
    this.#shifts.add(shift);
    this.#patrol ??= setInterval(() => this.#inspect(), PATROL);
    void shift.over.then((failure) => this.#endShift(shift, failure));
  }

  #endShift(shift: Shift, failure: Failure | undefined): void {
    this.#shifts.delete(shift);
    for (const job of this.#jobs.values()) this.#collect(job);
    const { running, phase } = shift.status;
    if (failure && running) {
      this.#hear({ ...running, outcome: failure });
    } else if (failure && phase < Phase.working) {
      // It evaluated nothing, so trying again might never end.
      this.#abandonAll({ ...failure, fatal: true });
    } else if (failure) {
      this.#diedIdle(failure);
    }
    this.#staff();
    if (this.#shifts.size > 0) return;
    clearInterval(this.#patrol);
    this.#patrol = undefined;
    // With no thread at work and nothing to claim, a call that is still open could only hang.
    if (failure) this.#abandonAll(failure);
  }

  #abandonAll(failure: Failure): void {
    for (const { call } of [...this.#jobs.values()]) call.abandon(toError(failure));
  }

  #diedIdle({ message }: Failure): void {
    warn(`A LossPool thread ended between evaluations, and is replaced. The cause: ${message}`);
  }

  #hear(report: ThreadReport): void {
    const job = this.#jobs.get(typeof report === 'number' ? report : report.id);
    if (!job) return;
    if (typeof report !== 'number') {
      const { index, outcome, extra } = report;
      job.messaged = true;
      // The threads tell when a call is done by counting what is on its board.
      if (job.notice.forgiving || !isFailure(outcome)) job.board.finish(index, NaN);
      job.call.settle(index, isFailure(outcome) ? outcome : withExtra(outcome, extra));
    }
    this.#collect(job);
    this.#catchUp();
  }

  #collect(job: PoolCall): void {
    const { call, board } = job;
    while (!call.ended && job.collected < call.points.length) {
      const index = board.finisher(job.collected);
      if (index < 0) return;
      job.collected++;
      call.succeed(index, board.loss(index));
    }
  }

  #retire(job: PoolCall): void {
    this.#quick = !job.messaged && now() - job.began < QUICK;
    this.#jobs.delete(job.notice.id);
    for (const shift of this.#shifts) shift.withdraw(job.notice);
    this.#boards.release(job);
    if (job.call.missing > 0 && this.#jobs.size === 0) this.#stopLoading();
  }

  /** A module that never finishes loading must not keep the process alive when nobody waits for it. */
  #stopLoading(): void {
    for (const shift of this.#shifts) if (shift.status.phase === Phase.loading) shift.stop();
  }

  #inspect(): void {
    for (const job of this.#jobs.values()) this.#collect(job);
    this.#catchUp();
    for (const shift of this.#shifts) {
      const { running } = shift.status;
      if (!running || shift.status.phase === Phase.flushing) continue;
      const limit = this.#jobs.get(running.id)?.notice.timeout ?? GRACE;
      if (now() - running.since <= limit || !shift.status.condemn(running)) continue;
      shift.stop();
      this.#hear({ ...running, outcome: timedOut(limit) });
    }
  }
}
