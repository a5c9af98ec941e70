import { Random } from '../../dist/support/random.js';

/** The standard deviation of the logarithm of an evaluation's time. */
const SPREAD = 0.8;

/**
 * Workers whose evaluations take log-normal times on a simulated clock. The clock moves to the next end of an evaluation
 * only after the event loop has turned, so whoever could have handed out a point has had the chance.
 */
export class Workers {
  #now = 0;
  #worked = 0;
  /** @type {{ ends: number, finish: () => void }[]} */
  #running = [];
  /** @type {(() => void)[]} */
  #queue = [];
  #ticking = false;

  /**
   * @param {(x: Float64Array) => number} loss
   * @param {number} concurrency
   */
  constructor(loss, concurrency, seed = 1) {
    this.loss = loss;
    this.concurrency = concurrency;
    this.random = new Random(seed);
  }

  /** The share of the workers' time that has gone to evaluations. */
  get busy() {
    return this.#worked / (this.#now * this.concurrency);
  }

  /** @param {readonly import('madam-opt').VectorLike[]} points */
  evaluate(points) {
    const losses = points.map(
      (x) => new Promise((resolve) => this.#queue.push(() => resolve(this.loss(Float64Array.from(x))))),
    );
    this.#assign();
    return /** @type {Promise<number[]>} */ (Promise.all(losses));
  }

  #assign() {
    for (const finish of this.#queue.splice(0, this.concurrency - this.#running.length)) {
      const time = Math.exp(SPREAD * this.random.normal());
      this.#worked += time;
      this.#running.push({ ends: this.#now + time, finish });
    }
    if (this.#ticking || this.#running.length === 0) return;
    this.#ticking = true;
    setImmediate(() => setImmediate(() => this.#tick()));
  }

  #tick() {
    const [first, ...others] = this.#running.sort((a, b) => a.ends - b.ends);
    [this.#now, this.#running, this.#ticking] = [first.ends, others, false];
    first.finish();
    this.#assign();
  }
}
