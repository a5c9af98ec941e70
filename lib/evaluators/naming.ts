/** One of the values that a parameter may be chosen from. */
export type Choice = string | number | boolean | null;

/** A point whose parameters have names. */
export type NamedPoint = Readonly<Record<string, Choice>>;

/**
 * What each coordinate of a point is called, in order. The coordinate of a choice is an index into its `choices`.
 * It is plain data, so that it can go wherever the loss runs.
 */
export type Naming = readonly { readonly name: string; readonly choices?: readonly Choice[] }[];

/** The object that a loss gets. `fromEntries` makes even `__proto__` an ordinary key. */
export function toNamed(point: ArrayLike<number>, naming: Naming): NamedPoint {
  return Object.fromEntries(naming.map(({ name, choices }, i) => [name, choices ? choices[point[i]] : point[i]]));
}

/** A loss's first argument. */
export function argumentFor<V extends ArrayLike<number>>(point: V, naming: Naming | undefined): V | NamedPoint {
  return naming ? toNamed(point, naming) : point;
}
