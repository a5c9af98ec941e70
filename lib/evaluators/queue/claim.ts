import type { Redis } from 'ioredis';
import { timing } from './timing.js';

/**
 * A worker's word that it is evaluating a point. BullMQ's lock cannot be had again once an outage has let it lapse, and
 * the job then goes back on the queue. A claim comes back with its worker, and keeps others from starting the point anew.
 */
export class Claim {
  readonly #client: Redis;
  readonly #key: string;
  #timer?: NodeJS.Timeout;
  #renewing = false;

  constructor(client: Redis, key: string) {
    this.#client = client;
    this.#key = key;
  }

  async isHeld(): Promise<boolean> {
    return (await this.#client.exists(this.#key)) > 0;
  }

  /** The first word goes out only after a poll's time, so that quick evaluations cost none. */
  hold(): void {
    this.#timer = setInterval(() => void this.#renew(), timing.poll).unref();
  }

  /** Stops renewing it. It lingers, so that a copy of the job that is on the queue is dropped too. */
  lapse(): void {
    clearInterval(this.#timer);
  }

  /** Lets another worker start the point at once. */
  async giveUp(): Promise<void> {
    this.lapse();
    if (this.#timer) await this.#client.del(this.#key);
  }

  /** In an outage one renewal waits, to be sent the moment that the connection is back. */
  async #renew(): Promise<void> {
    if (this.#renewing) return;
    this.#renewing = true;
    await this.#client.set(this.#key, '', 'PX', timing.claim).catch(() => undefined);
    this.#renewing = false;
  }
}
