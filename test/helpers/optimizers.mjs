import { Adam, Descent, Madam } from 'madam-opt';

export const kinds = [
  { rule: 'madam', Class: Madam, options: {} },
  { rule: 'adam', Class: Adam, options: {} },
  { rule: 'amsgrad', Class: Adam, options: { amsgrad: true } },
  { rule: 'descent', Class: Descent, options: {} },
].map((kind) => ({ ...kind, create: (theta, options) => new kind.Class(theta, { ...kind.options, ...options }) }));

export const precisions = [
  { Type: Float64Array, bits: 64, epsilon: 2 ** -52, decades: 150 },
  { Type: Float32Array, bits: 32, epsilon: 2 ** -23, decades: 15 },
];

export const everyKindAndPrecision = kinds.flatMap((kind) =>
  precisions.map((precision) => ({ ...kind, ...precision })),
);

/** A user's own evaluator: the least that the interface asks for. */
export const evaluatorOf = (loss) => ({ evaluate: async (points) => points.map((point) => loss(point)) });

/** A loss that keeps the points that it is given, in `seen`. */
export function recording(loss) {
  const seen = [];
  return Object.assign((x) => (seen.push([...x]), loss(x)), { seen });
}
