// Logarithms of the standard normal law's integrals, which stay accurate where the integrals themselves underflow.

const logDensity = (z: number): number => -(z * z + Math.log(2 * Math.PI)) / 2;

/** Beyond this the continued fraction is the quicker, and with so many terms it has twelve digits. */
const TAIL = { from: 3, terms: 30 };

/** Φ(z), by the series of Marsaglia (2004). */
function central(z: number): number {
  let sum = z;
  for (let k = 3, term = z; Math.abs(term) > Number.EPSILON; k += 2) sum += term *= (z * z) / k;
  return 0.5 + sum * Math.exp(logDensity(z));
}

/** Laplace's continued fraction for Mills's ratio is 1/(t + rest), and this is the rest. */
function rest(t: number): number {
  let fraction = 0;
  for (let k = TAIL.terms; k > 0; k--) fraction = k / (t + fraction);
  return fraction;
}

/** log Φ(z) */
function logProbabilityBelow(z: number): number {
  if (z > TAIL.from) return Math.log1p(-Math.exp(logProbabilityBelow(-z)));
  return z < -TAIL.from ? logDensity(z) - Math.log(rest(-z) - z) : Math.log(central(z));
}

/** log(Φ(high) − Φ(low)), from the nearer tail. */
export function logProbabilityBetween(low: number, high: number): number {
  if (low + high > 0) return logProbabilityBetween(-high, -low);
  const below = logProbabilityBelow(high);
  return low === -Infinity ? below : below + Math.log(-Math.expm1(logProbabilityBelow(low) - below));
}

/** log E max(z − Z, 0), which is log(φ(z) + z·Φ(z)). */
export function logExpectedShortfall(z: number): number {
  if (z > TAIL.from) return Math.log(z + Math.exp(logExpectedShortfall(-z)));
  if (z >= -TAIL.from) return Math.log(Math.exp(logDensity(z)) + z * central(z));
  return logDensity(z) - Math.log1p(-z / rest(-z));
}
