import type { Call } from '../call.js';
import { Board } from './board.js';
import { successor } from './protocol.js';
import type { Posting, Terms } from './protocol.js';
import { trimmed } from './sharing.js';

const agree = (a: Terms, b: Terms): boolean =>
  Object.is(a.batch, b.batch) &&
  a.expects === b.expects &&
  a.naming === b.naming &&
  a.watched === b.watched &&
  a.timeout === b.timeout;

/** Puts calls on boards. The steps of a run mostly get the same board and notice, and then cost no message at all. */
export class Boards {
  readonly #free: Posting[] = [];
  readonly #most: number;
  #lastId = 0;

  constructor(threads: number) {
    this.#most = threads + 16;
  }

  post({ points, batch, expects, naming, watched, policy: { timeout, forgiving } }: Call): Posting {
    const terms = { batch: trimmed(batch, 'batch'), expects, naming, watched, timeout, forgiving };
    const bytes = Board.bytesFor(points);
    const last = this.#free.pop();
    const board = last?.board.holds(bytes) ? last.board : new Board(new SharedArrayBuffer(bytes));
    if (board !== last?.board) last?.board.seal();

    let notice = board === last?.board ? last.notice : undefined;
    if (!notice || !agree(notice, terms)) {
      this.#lastId = successor(this.#lastId);
      notice = { id: this.#lastId, boardId: notice?.boardId ?? this.#lastId, buffer: board.buffer, ...terms };
    }
    board.write(points, notice.id);
    return { board, notice };
  }

  /** Takes a board back. One that a thread may yet write to is not used again. */
  release({ board, notice }: Posting): void {
    if (board.done && this.#free.length < this.#most) this.#free.push({ board, notice });
    else board.seal();
  }

  clear(): void {
    this.#free.length = 0;
  }
}
