import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Job, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import { codeOf, messageOf } from '../../arguments/errors.js';
import type { Evaluator } from '../evaluator.js';
import { isFailure, warn } from '../failure.js';
import { CLOSED } from '../managed.js';
import { Claim } from './claim.js';
import { outcomeAt } from './evaluate.js';
import { briefKey, claimKey, decodeBrief, decodeTask, encodeReply, FORMATS, inboxKey } from './format.js';
import type { Answer, Brief, Task } from './format.js';
import { briefly, insist, libraries } from './redis.js';
import type { Server } from './redis.js';
import { timing } from './timing.js';

/** A point that has been the death of this many workers is a failure, before it takes the rest. */
const MOST_DEATHS = 3;

const BRIEFS_KEPT = 4;

function unreadable(error: unknown): Answer {
  return { outcome: { message: `a worker cannot read its job: ${messageOf(error)}`, fatal: true } };
}

/** Takes jobs from a queue, and puts their outcomes in the inbox of the run that asked. */
export class Consumer {
  readonly #evaluator: Evaluator;
  readonly #client: Redis;
  readonly #worker: Worker<Task>;
  readonly #briefs = new Map<string, Brief>();
  readonly #jobs = new Set<Promise<void>>();
  readonly #evaluations = new Map<AbortController, Promise<unknown>>();
  #reconnected = -Infinity;
  #forced = false;
  #closing?: Promise<void>;

  constructor(evaluator: Evaluator, server: Server, client: Redis, name: string) {
    this.#evaluator = evaluator;
    this.#client = client;
    const { concurrency = 1 } = evaluator;
    this.#worker = new (libraries().bullmq.Worker)<Task>(name, (job) => this.#track(job), {
      lockDuration: timing.lock,
      stalledInterval: timing.beat,
      runRetryDelay: timing.beat,
      connection: client,
      concurrency: concurrency >= 1 ? Math.min(Math.floor(concurrency), 10_000) : 1,
      // BullMQ would fail such a job without a word to the run.
      maxStalledCount: Number.MAX_SAFE_INTEGER,
      // In seconds. A worker that is leaving can swallow the call that would have woken another.
      drainDelay: 1,
    });

    let connected = true;
    client.on('reconnecting', () => {
      if (connected) warn(`The connection to ${server.label} is lost. Waiting for it.`);
      connected = false;
    });
    client.on('ready', () => {
      connected = true;
      this.#reconnected = performance.now();
    });
    // A lost connection or job is made good by the run, but a refusal needs the user.
    let lastRefusal = '';
    this.#worker.on('error', (error) => {
      if (error.name !== 'ReplyError' || client.status !== 'ready' || error.message === lastRefusal) return;
      lastRefusal = error.message;
      warn(`${server.label} refused a worker's command: ${server.explain(error)}`);
    });
  }

  async ready(): Promise<void> {
    await this.#worker.waitUntilReady();
  }

  close(force: boolean): Promise<void> {
    this.#closing ??= this.#leave();
    this.#forced ||= force;
    if (force) for (const stop of this.#evaluations.keys()) stop.abort();
    return this.#closing;
  }

  /** BullMQ's own graceful close waits for ever on a Redis that is down, and cannot be hurried once begun. */
  async #leave(): Promise<void> {
    await this.#worker.pause(true);
    await Promise.allSettled(this.#evaluations.values());
    if (this.#client.status === 'ready') await briefly(this.#drain());
    await briefly(this.#worker.close(true));
    this.#client.disconnect();
  }

  async #drain(): Promise<void> {
    do {
      await Promise.allSettled(this.#jobs);
      // By the next turn BullMQ has sent what it has to, and Redis answers in order. The answer may be one more job.
      await nextTurn();
      await this.#client.ping();
      await nextTurn();
    } while (this.#jobs.size > 0);
  }

  #track(job: Job<Task>): Promise<void> {
    const work = this.#process(job).finally(() => this.#jobs.delete(work));
    this.#jobs.add(work);
    return work;
  }

  async #process(job: Job<Task>): Promise<void> {
    const { run, call, index } = job.data;
    const claim = new Claim(this.#client, this.#worker.toKey(claimKey(run, call, index)));
    try {
      const answer = await this.#evaluate(job, claim).catch(unreadable);
      if (answer === 'unwanted') return;
      if (answer === 'leaving') {
        await Promise.all([claim.giveUp(), job.moveToWait(job.token)]);
        throw new (libraries().bullmq.WaitingError)();
      }
      // The reply goes before the job is finished, so a death between the two costs an evaluation and loses none.
      const inbox = this.#worker.toKey(inboxKey(run));
      const reply = encodeReply({ call, index, ...answer });
      await insist(this.#client, (client) =>
        Promise.all([client.rpush(inbox, reply), client.pexpire(inbox, timing.inbox)]),
      );
    } finally {
      claim.lapse();
    }
  }

  /** Whether others may not yet be back from an outage that this worker has come through. */
  get #recovering(): boolean {
    return performance.now() < this.#reconnected + timing.restoration;
  }

  /** Whether a worker has the job's point in hand. One that lost the job to an outage is given time to say so. */
  async #isTaken({ stalledCounter, data }: Job<Task>, claim: Claim): Promise<boolean> {
    const begun = stalledCounter > 0 || data.begun;
    while (!(await claim.isHeld())) {
      if (!begun || !this.#recovering || this.#closing) return false;
      await sleep(timing.poll);
    }
    return true;
  }

  async #evaluate(job: Job<Task>, claim: Claim): Promise<Answer | 'unwanted' | 'leaving'> {
    const { data: task, stalledCounter } = job;
    if (!FORMATS.includes(task.format)) {
      const message = 'a worker has an older madam-opt than this run, and cannot read its jobs';
      return { outcome: { message, fatal: true } };
    }
    const key = this.#worker.toKey(briefKey(task.run, task.call));
    const [brief, taken] = await insist(this.#client, () => Promise.all([this.#brief(key), this.#isTaken(job, claim)]));
    if (!brief || taken) return 'unwanted';
    if (this.#closing) return 'leaving';
    if (stalledCounter >= MOST_DEATHS)
      return { outcome: { message: `${MOST_DEATHS} workers in turn died in this evaluation` } };

    claim.hold();
    const stop = new AbortController();
    const unwanted = Symbol();
    const check = async (): Promise<void> => {
      if (this.#client.status !== 'ready' || (await this.#client.exists(key))) return;
      if (!this.#recovering) stop.abort(unwanted);
    };
    const poll = setInterval(() => void check().catch(() => undefined), timing.poll);
    try {
      const evaluation = outcomeAt(this.#evaluator, decodeTask(task, brief), brief, stop);
      this.#evaluations.set(stop, evaluation);
      const answer = await evaluation;
      if (stop.signal.reason === unwanted) return 'unwanted';
      return this.#forced && isFailure(answer.outcome) ? 'leaving' : answer;
    } catch (error) {
      if (codeOf(error) !== CLOSED) throw error;
      void this.close(false);
      return 'leaving';
    } finally {
      clearInterval(poll);
      this.#evaluations.delete(stop);
    }
  }

  /** The brief of a call that is still wanted. */
  async #brief(key: string): Promise<Brief | undefined> {
    const known = this.#briefs.get(key);
    if (known) return (await this.#client.exists(key)) ? known : undefined;
    const text = await this.#client.get(key);
    if (text === null) return undefined;
    const brief = decodeBrief(text);
    this.#briefs.set(key, brief);
    const [oldest] = this.#briefs.keys();
    if (this.#briefs.size > BRIEFS_KEPT) this.#briefs.delete(oldest);
    return brief;
  }
}
