// What a checkpoint says about an optimizer.
import * as check from '../arguments/checks.js';
import { fileFailure } from '../arguments/errors.js';
import { parseOptions } from '../arguments/options.js';
import { vectorType } from '../arguments/vectors.js';
import type { Vector } from '../arguments/vectors.js';
import { vectorToFill } from '../kernels/memory.js';
import type { RuleName } from '../kernels/types.js';
import type { Stepper } from '../kernels/stepper.js';
import { readContents, writeContents } from './checkpoint-file.js';
import { loadOptions } from './options.js';
import type { Settled } from './options.js';

const classNames = { madam: 'Madam', adam: 'Adam', amsgrad: 'Adam', descent: 'Descent' } satisfies Record<
  RuleName,
  string
>;

interface Facts {
  optimizer: string;
  steps: number;
  options: Record<string, unknown>;
}

interface Steppable {
  readonly stepper: Stepper;
  current(): Vector;
}

function snapshotOf(live: Vector): Vector {
  const copy = vectorToFill(vectorType(live), live.length);
  copy.set(live);
  return copy;
}

export async function saveCheckpoint(where: unknown, theta: Vector, stepper: Stepper, settled: Settled): Promise<void> {
  const path = check.path(where, 'path');
  const options: Facts['options'] = { ...settled, bounds: undefined };
  if (typeof settled.alpha === 'function') options.alpha = 'schedule';
  if (settled.softClip === Infinity) options.softClip = 'Infinity';
  const facts: Facts = { optimizer: classNames[stepper.rule], steps: stepper.t, options };
  // Copied before the first await, since steps may go on during the write. The box never changes.
  const changing = Object.entries({ theta, ...stepper.memory() }).map(
    ([name, live]) => [name, snapshotOf(live)] as const,
  );
  const vectors: Record<string, Vector> = { ...Object.fromEntries(changing), ...stepper.box };
  try {
    await writeContents(path, { facts, vectors });
  } catch (cause) {
    throw fileFailure(`cannot save the checkpoint ${path}`, cause);
  }
}

export async function loadCheckpoint<Loaded extends Steppable>(
  className: string,
  create: (theta: Vector, options: object) => Loaded,
  where: unknown,
  overrides: unknown,
): Promise<Loaded> {
  const path = check.path(where, 'path');
  const given = parseOptions(loadOptions, overrides);
  const { facts, vectors } = await readContents<Facts>(path).catch((cause: unknown) => {
    throw fileFailure(`cannot load the checkpoint ${path}`, cause);
  });
  if (facts.optimizer !== className) {
    throw fileFailure(
      `cannot load the checkpoint ${path}`,
      `it was saved by ${facts.optimizer}, not ${className}: use ${facts.optimizer}.load`,
    );
  }
  const options: Facts['options'] = { ...facts.options, ...given };
  if (options.alpha === 'schedule') {
    throw new TypeError(`alpha was a schedule when ${path} was saved: pass it again, as in load(path, { alpha })`);
  }
  if (options.softClip === 'Infinity') options.softClip = Infinity;

  // θ goes in afterwards: whatever was saved must load, even if a constructor would refuse it as a start.
  const { theta, lower, upper, ...memory } = vectors;
  const optimizer = create(vectorToFill(vectorType(theta), theta.length), options);
  optimizer.current().set(theta);
  if ('lower' in vectors) optimizer.stepper.box = { lower, upper };
  optimizer.stepper.restore(facts.steps, memory);
  return optimizer;
}
