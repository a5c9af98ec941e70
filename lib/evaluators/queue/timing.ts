/** How long runs and workers wait for what, in milliseconds. They stand together because they depend on each other. */
export const timing = {
  /** How often a waiting run looks at its jobs, a worker looks for stalled ones, and a quiet connection is tried. */
  beat: 1000,
  /** How often a worker renews its claim on a point and checks that it is still wanted; and a lost Redis is tried. */
  poll: 500,
  /** How long a connection may leave everything unanswered before it is replaced. */
  silence: 8000,
  /** How long BullMQ's lock outlasts its last renewal. A dead worker's job is free again two beats after that. */
  lock: 8000,
  /** The least that a lock outlasts its worker, so that a dead worker's claim is gone when its job is free. */
  claim: 4000,
  /** How long after an outage the others may still be on their way back: they may have to sit out a `silence`. */
  restoration: 12_000,
  /** How long a brief lasts unless it is renewed. After that, workers drop a dead run's jobs. */
  lease: 30_000,
  /** How long replies wait for a run that does not take them. */
  inbox: 60_000,
};
