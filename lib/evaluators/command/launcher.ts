import type { Call } from '../call.js';
import type { Backend } from '../managed.js';
import { pointAt, Probes } from '../points.js';
import { spellBatch, Template } from './input.js';
import { dismissGuard, killTrees } from './processes.js';
import { run } from './run.js';
import type { ProgramRun } from './run.js';

interface Launch {
  call: Call;
  template: Template;
  batch?: string;
  /** The first point that has not been started. */
  next: number;
}

/** Runs a program for each point of each call, so many at a time. */
export class Launcher implements Backend {
  readonly #program: string;
  readonly #args: readonly string[];
  readonly #place: { cwd: string; env: NodeJS.ProcessEnv };
  readonly #waiting: Launch[] = [];
  readonly #runs = new Map<ProgramRun, Call>();

  constructor(
    [program, ...args]: readonly string[],
    readonly concurrency: number,
    place: { cwd: string; env: NodeJS.ProcessEnv },
  ) {
    this.#program = program;
    this.#args = args;
    this.#place = place;
  }

  start(call: Call): void {
    const batch = spellBatch(call.batch);
    const { points } = call;
    const template = new Template(this.#args, call.naming);
    for (const { length } of points instanceof Probes ? [points.base] : points) template.check(length, batch);
    call.onEnd = () => killTrees([...this.#runs].flatMap(([{ alive }, owner]) => (owner === call ? alive() : [])));
    this.#waiting.push({ call, template, batch, next: 0 });
    this.#fill();
  }

  async close(): Promise<void> {
    await Promise.all(Array.from(this.#runs.keys(), ({ outcome }) => outcome));
    dismissGuard();
  }

  #fill(): void {
    while (this.#runs.size < this.concurrency) {
      const job = this.#waiting.shift();
      if (!job) return;
      if (job.call.ended) continue;
      this.#launch(job, job.next++);
      // Calls take turns, so that a long one does not starve another optimizer's.
      if (job.next < job.call.points.length) this.#waiting.push(job);
    }
  }

  #launch({ call, template, batch }: Launch, j: number): void {
    const started = run({
      program: this.#program,
      ...template.fill(pointAt(call.points, j), batch),
      cwd: this.#place.cwd,
      env: { ...this.#place.env, MADAM_BATCH: batch },
      timeout: call.policy.timeout,
      expects: call.expects,
    });
    this.#runs.set(started, call);
    void started.outcome.then((outcome) => {
      this.#runs.delete(started);
      call.settle(j, outcome);
      this.#fill();
    });
  }
}
