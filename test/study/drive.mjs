import { Study } from 'madam-opt';

export const box = (n) => Object.fromEntries(Array.from({ length: n }, (_, i) => [`x${i}`, { min: -2, max: 2 }]));

export const bowl = ({ x0, x1 }) => (x0 - 0.5) ** 2 + (x1 + 0.7) ** 2;

/** Asks for so many trials, `width` at a time, and tells each its loss. */
export async function carryOn(study, loss, count, width = 1) {
  for (let done = 0; done < count; done += width) {
    for (const { id, params } of await study.ask(width)) await study.tell(id, loss(params));
  }
  return study;
}

export const studied = async (space, loss, count, { width, ...options } = {}) =>
  carryOn(await Study.open(space, options), loss, count, width);

export const repeatsIn = (points) => points.length - new Set(points.map((point) => JSON.stringify(point))).size;

export const paramsOf = (study) => study.trials().map(({ params }) => params);
