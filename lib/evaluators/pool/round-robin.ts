import { receiveMessageOnPort } from 'node:worker_threads';
import type { MessagePort } from 'node:worker_threads';
import { Board } from './board.js';
import type { Notice, Posting, Status } from './protocol.js';

/** The boards that a thread has heard of. They take turns, so that a long call does not starve another optimizer's. */
export class RoundRobin {
  #postings: Posting[] = [];
  #turn = 0;
  /** The point last claimed. */
  index = -1;

  receive(port: MessagePort, status: Status): void {
    while (status.unread > 0) {
      const notice = receiveMessageOnPort(port)?.message as Notice;
      status.noticeRead();
      const known = this.#postings.find((posting) => posting.notice.boardId === notice.boardId);
      if (known) known.notice = notice;
      // With no buffer, it is for a board that has been sealed and forgotten since.
      else if (notice.buffer as unknown) this.#add({ notice, board: new Board(notice.buffer) });
    }
  }

  claim(): Posting | undefined {
    for (let tries = this.#postings.length; tries > 0; tries--) {
      this.#turn = (this.#turn + 1) % this.#postings.length;
      const posting = this.#postings[this.#turn];
      this.index = posting.board.claim(posting.notice.id);
      if (this.index >= 0) return posting;
    }
    return undefined;
  }

  #add(posting: Posting): void {
    this.#postings = [...this.#postings.filter(({ board }) => !board.sealed), posting];
  }
}
