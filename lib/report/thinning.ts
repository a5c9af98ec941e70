/** More points than this add only bytes to a wide chart. */
export const MOST_POINTS = 2000;

const STRETCHES = 50;

/** Evenly spaced rows, and the one that stands out most from each of a few stretches, so that no lone outlier is hidden. */
export function rowsToDraw(count: number, standing: (row: number) => number, most = MOST_POINTS): number[] {
  if (count <= most) return Array.from({ length: count }, (_, i) => i);
  const outstanding = new Map<number, number>();
  for (let i = 0; i < count; i++) {
    const stretch = Math.floor((i * STRETCHES) / count);
    const rival = outstanding.get(stretch);
    if (rival === undefined || standing(i) > standing(rival)) outstanding.set(stretch, i);
  }
  const even = most - STRETCHES;
  const spaced = Array.from({ length: even }, (_, k) => Math.floor((k * count) / even));
  return [...new Set([...spaced, ...outstanding.values()])].sort((i, k) => i - k);
}

export const THINNED =
  'Not every row is drawn: evenly spaced ones are, and those that fit worst among their neighbours.';

/** A browser is slow to lay out a longer table. */
export const MOST_TABLE_ROWS = 10_000;
