import { randomUUID } from 'node:crypto';
import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import type { Call } from '../call.js';
import { warn } from '../failure.js';
import { Probes } from '../points.js';
import { briefKey, claimKey, encodeBrief, encodeTask, formatFor, inboxKey, jobId } from './format.js';
import { Inbox } from './inbox.js';
import { briefly, libraries } from './redis.js';
import type { Server } from './redis.js';
import { timing } from './timing.js';

/** How many audits in a row must find Redis or the workers missing before the user is told. */
const PATIENCE = 2;

const JOBS_AT_ONCE = 1000;

interface Order {
  id: number;
  call: Call;
  brief: string;
  /** Resolves when all that has been begun for it has reached Redis. */
  sent: Promise<void>;
  /** The points that had no job, claim or reply at the last audit. */
  lost: Set<number>;
  /** The points that an audit has found claimed. */
  begun: Set<number>;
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
  readonly #inbox: Inbox;
  readonly #queue: Queue;
  readonly #orders = new Map<number, Order>();
  readonly #cleanups = new Set<Promise<unknown>>();
  readonly #timer: NodeJS.Timeout;
  readonly #absences = { redis: 0, workers: 0 };
  #lastId = 0;
  #auditing = false;

  constructor(server: Server, name: string) {
    this.#server = server;
    this.#client = server.connect();
    // A Redis that an earlier session did reach is waited for, however long.
    this.ready = server.reached ? Promise.resolve() : server.reach(this.#client);
    this.#queue = new (libraries().bullmq.Queue)(name, {
      connection: this.#client,
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
      streams: { events: { maxLen: 100 } },
    });
    this.#queue.on('error', () => undefined);
    this.#timer = setInterval(() => void this.#audit(), timing.beat);
    this.#inbox = new Inbox(
      server.connect(),
      this.#queue.toKey(inboxKey(this.#run)),
      ({ call, index, outcome, cause }) => this.#orders.get(call)?.call.settle(index, outcome, cause),
    );
    void this.#inbox.listen((error) => this.#refused(error, this.#orders.values()));
  }

  add(call: Call): void {
    const { points, batch, expects, naming, policy } = call;
    const base = points instanceof Probes ? points.base : undefined;
    const brief = encodeBrief({ base, batch, timeout: policy.timeout, expects, naming });
    const order = {
      id: ++this.#lastId,
      call,
      brief,
      sent: this.ready,
      lost: new Set<number>(),
      begun: new Set<number>(),
    };
    this.#orders.set(order.id, order);
    call.onEnd = () => this.#withdraw(order);
    this.#send(order, unanswered(call));
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    if (this.#client.status === 'ready') {
      await briefly(Promise.all(this.#cleanups).then(() => this.#client.del(this.#inbox.key)));
    }
    this.#client.disconnect();
    this.#inbox.close();
    await briefly(this.#queue.close());
  }

  #briefKey({ id }: Order): string {
    return this.#queue.toKey(briefKey(this.#run, id));
  }

  #send(order: Order, indices: number[]): void {
    const { id, call, brief, begun } = order;
    const address = { format: formatFor(call), run: this.#run, call: id };
    const job = (j: number) => ({
      name: 'evaluate',
      data: { ...encodeTask({ ...address, index: j }, call.points), begun: begun.has(j) || undefined },
      opts: { jobId: jobId(this.#run, id, j) },
    });
    const send = async (): Promise<void> => {
      await this.#client.set(this.#briefKey(order), brief, 'PX', timing.lease);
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

  #notice(what: 'redis' | 'workers', absent: boolean, message: string): void {
    this.#absences[what] = absent ? this.#absences[what] + 1 : 0;
    if (this.#absences[what] === PATIENCE) warn(message);
  }

  async #audit(): Promise<void> {
    const waiting = this.#orders.size > 0;
    const { label } = this.#server;
    const down = this.#client.status !== 'ready';
    this.#notice(
      'redis',
      waiting && down && this.#server.reached,
      `The connection to ${label} is lost. Waiting for it.`,
    );
    if (down || this.#auditing) return;
    this.#auditing = true;
    try {
      await Promise.all([
        ...Array.from(this.#orders.values(), (order) => this.#resendLost(order)),
        // A Redis that has lost its data has lost the cap on the queue's stream of events too.
        this.#client.hset(this.#queue.toKey('meta'), this.#queue.metaValues),
      ]);
      if (waiting) await this.#lookForWorkers();
    } catch {
      // Some servers do not list their clients, and any other fault shows when work is sent.
    } finally {
      this.#auditing = false;
    }
  }

  /** Redis lists the clients of all its databases, but a worker sees only its own. */
  async #lookForWorkers(): Promise<void> {
    const ours = String(this.#client.options.db ?? 0);
    const theirs = (await this.#queue.getWorkers()).map((worker: { db?: string }) => worker.db ?? ours);
    const elsewhere = theirs.length > 0 ? ` in database ${ours}, only in database ${theirs[0]}` : '';
    const message = `The queue '${this.#queue.name}' on ${this.#server.label} has no worker${elsewhere}. Waiting for one.`;
    this.#notice('workers', !theirs.includes(ours), message);
  }

  async #resendLost(order: Order): Promise<void> {
    await order.sent;
    const indices = unanswered(order.call);
    const key = (name: typeof jobId, j: number): string => this.#queue.toKey(name(this.#run, order.id, j));
    const [leased, queued, claims] = await Promise.all([
      this.#client.pexpire(this.#briefKey(order), timing.lease),
      Promise.all(indices.map((j) => this.#client.exists(key(jobId, j)))),
      // After the jobs, since a job that is dropped was claimed first.
      indices.length > 0 ? this.#client.mget(indices.map((j) => key(claimKey, j))) : [],
    ]);
    indices.forEach((j, k) => claims[k] !== null && order.begun.add(j));
    const gone = indices.filter((_, k) => !queued[k] && claims[k] === null);
    // The inbox's own connection may be the one that is out.
    if (gone.some((j) => order.lost.has(j) && !order.call.knows(j))) await this.#inbox.peek(this.#client);
    const lost = gone.filter((j) => !order.call.knows(j));
    // A job that has only just gone has a reply on its way, or a worker that is about to renew its claim.
    const again = lost.filter((j) => order.lost.has(j));
    order.lost = new Set(lost.filter((j) => !order.lost.has(j)));
    if (!order.call.ended && (!leased || again.length > 0)) this.#send(order, again);
  }
}

function unanswered(call: Call): number[] {
  if (call.missing === 0) return [];
  return Array.from({ length: call.points.length }, (_, j) => j).filter((j) => !call.knows(j));
}
