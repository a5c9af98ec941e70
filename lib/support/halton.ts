import type { Random } from './random.js';

function firstPrimes(count: number): number[] {
  const primes: number[] = [];
  for (let candidate = 2; primes.length < count; candidate++) {
    if (primes.every((prime) => candidate % prime !== 0)) primes.push(candidate);
  }
  return primes;
}

/**
 * Halton's points in the unit cube, with each digit scrambled by a random linear map (Matoušek, 1998). Each is uniform,
 * and together they leave smaller gaps than independent points do.
 */
export function* halton(dimension: number, random: Random): Generator<Float64Array, never> {
  const axes = firstPrimes(dimension).map((base) => ({ base, maps: new Array<{ factor: number; shift: number }>() }));
  for (let index = 0; ; index++) {
    yield Float64Array.from(axes, ({ base, maps }) => {
      let value = 0;
      for (
        let k = 0, rest = index, unit = 1 / base;
        unit > 2 ** -32;
        k++, rest = Math.floor(rest / base), unit /= base
      ) {
        const { factor, shift } = (maps[k] ??= { factor: 1 + random.below(base - 1), shift: random.below(base) });
        value += unit * ((factor * rest + shift) % base);
      }
      return value;
    });
  }
}
