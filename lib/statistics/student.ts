import { numberThat } from '../arguments/checks.js';
import { cephes } from './cephes.js';

const confidenceLevel = numberThat('a number between 0 and 1, such as 0.95', (x) => x > 0 && x < 1);

/** Cephes takes a 32-bit count. With this many degrees of freedom, t is normal to nine digits. */
const MOST_FREEDOM = 2 ** 31 - 1;

/** How many standard errors a two-sided interval reaches, by Student's t. With no freedom it has no end. */
export function criticalValue(level: unknown, dof: number): number {
  const tail = (1 - confidenceLevel(level, 'level')) / 2;
  return dof >= 1 ? -cephes().stdtri(Math.min(dof, MOST_FREEDOM), tail) : Infinity;
}
