import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import type { Call } from '../call.js';
import { warn } from '../failure.js';
import { Probes } from '../points.js';
import { briefKey, decodeReply, encodeBrief, encodeTask, formatFor, inboxKey, jobId } from './format.js';
import { briefly, libraries } from './redis.js';
import type { Server } from './redis.js';

/** How often a waiting run looks at the state of its jobs, in milliseconds. */
const AUDIT = 1000;

/** How long a brief lasts unless it is renewed, in milliseconds. After that, workers drop a dead run's jobs. */
const LEASE = 30_000;

/** How many audits in a row must find Redis or the workers missing before the user is told. */
const PATIENCE = 2;

const JOBS_AT_ONCE = 1000;

interface Order {
  id: number;
  call: Call;
  brief: string;
  /** Resolves when all that has been begun for it has reached Redis. */
  sent: Promise<void>;
  /** The points that had neither a job nor a reply at the last audit. */
  lost: Set<number>;
}

/**
 * A run's connection to its queue. The run, not Redis, knows what is still wanted: whatever Redis has lost, as it does
 * when it restarts, is sent again, and a call takes only the first reply for each point.
 */
export class Session {
  /** Resolves once Redis has answered. */
  readonly ready: Promise<void>;
  readonly #run = randomUUID();
  readonly #server: Server;
  readonly #client: Redis;
  readonly #listener: Redis;
  readonly #queue: Queue;
  readonly #orders = new Map<number, Order>();
  readonly #cleanups = new Set<Promise<unknown>>();
  readonly #timer: NodeJS.Timeout;
  readonly #absences = { redis: 0, workers: 0 };
  #lastId = 0;
  #reached: boolean;
  #auditing = false;
  #closed = false;

  /** A `patient` session waits for Redis for ever, because an earlier one did reach it. */
  constructor(server: Server, name: string, patient: boolean) {
    this.#server = server;
    this.#reached = patient;
    this.#client = server.connect().on('ready', () => (this.#reached = true));
    this.#listener = server.connect();
    this.ready = patient ? Promise.resolve() : server.reach(this.#client);
    this.#queue = new (libraries().bullmq.Queue)(name, {
      connection: this.#client,
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
      streams: { events: { maxLen: 100 } },
    });
    this.#queue.on('error', () => undefined);
    this.#timer = setInterval(() => void this.#audit(), AUDIT);
    void this.#listen();
  }

  add(call: Call): void {
    const { points, batch, expects, naming, policy } = call;
    const base = points instanceof Probes ? points.base : undefined;
    const brief = encodeBrief({ base, batch, timeout: policy.timeout, expects, naming });
    const order = { id: ++this.#lastId, call, brief, sent: this.ready, lost: new Set<number>() };
    this.#orders.set(order.id, order);
    call.onEnd = () => this.#withdraw(order);
    this.#send(order, unanswered(call));
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#timer);
    if (this.#client.status === 'ready') {
      await briefly(Promise.all(this.#cleanups).then(() => this.#client.del(this.#queue.toKey(inboxKey(this.#run)))));
    }
    this.#client.disconnect();
    this.#listener.disconnect();
    await briefly(this.#queue.close());
  }

  #briefKey({ id }: Order): string {
    return this.#queue.toKey(briefKey(this.#run, id));
  }

  #send(order: Order, indices: number[]): void {
    const { id, call, brief } = order;
    const job = (j: number) => ({
      name: 'evaluate',
      data: encodeTask({ format: formatFor(call), run: this.#run, call: id, index: j }, call.points),
      opts: { jobId: jobId(this.#run, id, j) },
    });
    const send = async (): Promise<void> => {
      await this.#client.set(this.#briefKey(order), brief, 'PX', LEASE);
      for (let start = 0; start < indices.length && !call.ended; start += JOBS_AT_ONCE) {
        await this.#queue.addBulk(indices.slice(start, start + JOBS_AT_ONCE).map(job));
      }
    };
    order.sent = order.sent.then(
      () => send().catch((error: unknown) => this.#refused(error, [order])),
      (error: unknown) => call.abandon(error),
    );
  }

  /** Ends calls that Redis will not take, as when it is full or read-only. The audit makes up for a passing fault. */
  #refused(error: unknown, orders: Iterable<Order>): void {
    const reason = this.#server.explain(error);
    if (this.#client.status !== 'ready' || /^(LOADING|BUSY|NOSCRIPT|UNBLOCKED|Connection is closed)/.test(reason))
      return;
    for (const { call } of orders) call.abandon(new Error(`${this.#server.label} refused the work: ${reason}`));
  }

  #withdraw(order: Order): void {
    this.#orders.delete(order.id);
    const remove = (j: number): Promise<number> => this.#queue.remove(jobId(this.#run, order.id, j));
    const cleanup = order.sent
      .then(() => Promise.all([this.#client.del(this.#briefKey(order)), ...unanswered(order.call).map(remove)]))
      // What is left expires, or is dropped by the worker that finds its brief gone.
      .catch(() => undefined)
      .finally(() => this.#cleanups.delete(cleanup));
    this.#cleanups.add(cleanup);
  }

  async #listen(): Promise<void> {
    const inbox = this.#queue.toKey(inboxKey(this.#run));
    while (!this.#closed) {
      try {
        // This is the only reader, so what it has read is still at the front when it trims.
        const [first, rest] = await Promise.all([this.#listener.blpop(inbox, 5), this.#listener.lrange(inbox, 0, -1)]);
        if (rest.length > 0) this.#listener.ltrim(inbox, rest.length, -1).catch(() => undefined);
        for (const text of first ? [first[1], ...rest] : rest) {
          const { call, index, outcome } = decodeReply(text);
          this.#orders.get(call)?.call.settle(index, outcome);
        }
      } catch (error) {
        this.#refused(error, this.#orders.values());
        await sleep(AUDIT, undefined, { ref: false });
      }
    }
  }

  #notice(what: 'redis' | 'workers', absent: boolean, message: string): void {
    this.#absences[what] = absent ? this.#absences[what] + 1 : 0;
    if (this.#absences[what] === PATIENCE) warn(message);
  }

  async #audit(): Promise<void> {
    const waiting = this.#orders.size > 0;
    const { label } = this.#server;
    const down = this.#client.status !== 'ready';
    this.#notice('redis', waiting && down && this.#reached, `The connection to ${label} is lost. Waiting for it.`);
    if (!waiting || down || this.#auditing) return;
    this.#auditing = true;
    try {
      await Promise.all(Array.from(this.#orders.values(), (order) => this.#resendLost(order)));
      const idle = (await this.#queue.getWorkersCount()) === 0;
      this.#notice('workers', idle, `The queue '${this.#queue.name}' on ${label} has no worker. Waiting for one.`);
    } catch {
      // Some servers do not list their clients, and any other fault shows when work is sent.
    } finally {
      this.#auditing = false;
    }
  }

  async #resendLost(order: Order): Promise<void> {
    await order.sent;
    const indices = unanswered(order.call);
    const key = (j: number): string => this.#queue.toKey(jobId(this.#run, order.id, j));
    const [leased, ...queued] = await Promise.all([
      this.#client.pexpire(this.#briefKey(order), LEASE),
      ...indices.map((j) => this.#client.exists(key(j))),
    ]);
    const lost = indices.filter((j, k) => !queued[k] && !order.call.knows(j));
    // A job that has only just gone has a reply on its way.
    const again = lost.filter((j) => order.lost.has(j));
    order.lost = new Set(lost.filter((j) => !order.lost.has(j)));
    if (!order.call.ended && (!leased || again.length > 0)) this.#send(order, again);
  }
}

function unanswered(call: Call): number[] {
  if (call.missing === 0) return [];
  return Array.from({ length: call.points.length }, (_, j) => j).filter((j) => !call.knows(j));
}
