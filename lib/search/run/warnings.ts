// The words of each warning.
import type { Vector } from '../../arguments/vectors.js';
import { range } from '../../linalg/dense.js';
import type { Space } from '../space/space.js';
import type { Start } from '../space/start.js';
import type { Caveat } from './termination.js';
import type { Warning, WarningCode } from './types.js';

/** More names than this make a message that nobody reads. The warning has them all. */
const MOST_NAMED = 10;

function inWords(names: readonly string[]): string {
  const shown =
    names.length > MOST_NAMED ? [...names.slice(0, MOST_NAMED), `${names.length - MOST_NAMED} more`] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown[shown.length - 1]}` : shown.join();
}

/** In the order in which a result lists them: a cause before its effects. */
const SENTENCES: Record<WarningCode, (names: string, one: boolean) => string> = {
  runaway: (names, one) =>
    `The loss still falls as ${names} ${one ? 'grows or vanishes' : 'grow or vanish'} without limit.`,
  edge: (names) => `The answer lies at the edge of where the model is finite${names && `: give ${names} a bound`}.`,
  kink: (names) => `The answer lies on a kink or a jump${names && ` in ${names}`}.`,
  twin: (names) => `Other values of ${names} draw the same curve: give a start or a range to say which you mean.`,
  undetermined: (names) => `The loss is flat in some direction here, so it does not determine ${names}.`,
  atBound: (names, one) => `${names} ${one ? 'is' : 'are'} on a bound, so a wider range may do better.`,
  noisy: () => 'The loss is noisy: it differs between evaluations of one point.',
  overdispersed: () => 'The counts scatter more than their family allows, so the errors are too small.',
  lowerMinimum: (names) => `The profile of ${names} led to a lower minimum: fit again from there.`,
};

const CODES = Object.keys(SENTENCES);

export function warningsOf(caveats: readonly Caveat[], space: Space): Warning<number | string, unknown>[] {
  const ordered = caveats.toSorted((a, b) => CODES.indexOf(a.code) - CODES.indexOf(b.code));
  return ordered.map(({ code, coordinates, detail, row, other }) => {
    const sentence = SENTENCES[code](inWords(coordinates.map((i) => space.label(i))), coordinates.length === 1);
    return {
      code,
      parameters: coordinates.map((i) => space.key(i)),
      message: detail ? `${sentence} ${detail}` : sentence,
      ...(row !== undefined && { row }),
      ...(other && { params: space.argument(space.outward(other)) }),
    };
  });
}

/** The coordinates that lie on a bound, though their range has values between its ends. A choice has no ends. */
export function onBounds({ box, space }: Start, x: Vector): number[] {
  if (!box) return [];
  const { lower, upper } = box;
  const hasInterior = (i: number): boolean =>
    !space.naming?.[i].choices && upper[i] - lower[i] > (space.isContinuous(i) ? 0 : 1);
  return range(x.length).filter((i) => (x[i] <= lower[i] || x[i] >= upper[i]) && hasInterior(i));
}
