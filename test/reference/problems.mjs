export function rosenbrock(x) {
  let sum = 0;
  for (let i = 0; i + 1 < x.length; i++) sum += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2;
  return sum;
}

export function rosenbrockGradient(x) {
  const gradient = new Float64Array(x.length);
  for (let i = 0; i + 1 < x.length; i++) {
    const valley = x[i + 1] - x[i] ** 2;
    gradient[i] += -400 * x[i] * valley - 2 * (1 - x[i]);
    gradient[i + 1] += 200 * valley;
  }
  return gradient;
}

/** It keeps each coordinate's cosine, since a probe moves only one. */
export function ackley(centre) {
  const [last, cosines] = [new Float64Array(centre.length).fill(NaN), new Float64Array(centre.length)];
  return (x) => {
    let squares = 0;
    let waves = 0;
    for (let i = 0; i < x.length; i++) {
      const d = x[i] - centre[i];
      if (d !== last[i]) cosines[i] = Math.cos(2 * Math.PI * (last[i] = d));
      squares += d * d;
      waves += cosines[i];
    }
    return 20 + Math.E - 20 * Math.exp(-0.2 * Math.sqrt(squares / x.length)) - Math.exp(waves / x.length);
  };
}

/** Least at (1, 2, 3, ...). */
export const bowl = (x) => x.reduce((sum, entry, i) => sum + (entry - i - 1) ** 2, 0);
export const bowlGradient = (x) => x.map((entry, i) => 2 * (entry - i - 1));
