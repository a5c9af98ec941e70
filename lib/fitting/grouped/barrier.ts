// A count of 0 can draw its mean to 0, where the deviance ends. That edge lies aslant between a level's parameters and the
// shared ones, so steps stall at it. A small count in place of 0 adds a logarithmic barrier, and as it shrinks the fit
// approaches the best point on the edge from within (Fiacco and McCormick, 1968).
import { apply } from '../../formula/expression.js';
import type { Work } from '../../support/work.js';
import { hasTrials, Response } from '../families.js';
import { CompiledFormula } from '../native/compiled-formula.js';
import type { Programs } from '../native/compiled-formula.js';

/** The counts that stand for 0, in turn. Each fit is near enough to the next for a few steps to reach it. */
const SMALL_COUNTS = [1e-2, 1e-4, 1e-6, 1e-8];

/** The last of them leaves a level's deviance above its least by less than this. */
export const BARRIER_ERROR = 1e-7;

/** It keeps a mean that presses on the edge nearer than this. One that only tends to 0 may be as near, which costs time. */
export const NEAR_EDGE = 1e-5;

/** The deviances that lead to the edge. */
export function* barriersOf({ formula, response, layout }: CompiledFormula): Work<Programs[]> {
  const { family, y, n } = response;
  const barriers = [];
  for (const small of SMALL_COUNTS) {
    const raised = apply('max', y, small);
    const within = hasTrials(family) ? apply('min', raised, apply('subtract', n, small)) : raised;
    barriers.push(
      yield* new CompiledFormula(formula, new Response(family, within, n), layout.parameters, []).deviance(),
    );
  }
  return barriers;
}
