import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { decodeReply } from './format.js';
import type { Reply } from './format.js';
import { timing } from './timing.js';

/** The list in which a run's replies arrive. A reply leaves it only once it is here, so a dead connection loses none. */
export class Inbox {
  readonly #listener: Redis;
  readonly #onReply: (reply: Reply) => void;
  #closed = false;

  /** The `listener` is its own, since waiting blocks a connection. */
  constructor(
    listener: Redis,
    readonly key: string,
    onReply: (reply: Reply) => void,
  ) {
    this.#listener = listener;
    this.#onReply = onReply;
  }

  /** Hands on replies until it is closed. */
  async listen(onRefusal: (error: unknown) => void): Promise<void> {
    const { key } = this;
    const failed = (error: unknown): void => {
      if (this.#listener.status === 'ready') onRefusal(error);
    };
    while (!this.#closed) {
      try {
        // Moving a reply within the list waits for one without taking it.
        const arrival = this.#listener.brpoplpush(key, key, Math.ceil(timing.beat / 1000));
        const [, count] = await Promise.all([arrival, this.peek(this.#listener)]);
        // Nobody else takes replies, so those that were read are still at the front.
        if (count > 0) this.#listener.ltrim(key, count, -1).catch(failed);
      } catch (error) {
        failed(error);
        await sleep(timing.beat, undefined, { ref: false });
      }
    }
  }

  /** Hands on the replies that are there now, and says how many they were. */
  async peek(client: Redis): Promise<number> {
    const replies = await client.lrange(this.key, 0, -1);
    for (const text of replies) this.#onReply(decodeReply(text));
    return replies.length;
  }

  close(): void {
    this.#closed = true;
    this.#listener.disconnect();
  }
}
