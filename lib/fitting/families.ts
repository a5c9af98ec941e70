// How observations scatter about a curve: the families of generalized linear models (McCullagh and Nelder, 1989). A fit
// minimises the deviance, which is the sum of the squares of the deviance residuals, so any solver of least squares serves.
import { apply, constant } from '../formula/expression.js';
import type { Expression } from '../formula/expression.js';
import { parseExpression } from '../formula/formula.js';
import { FUNCTIONS } from '../formula/functions.js';

/** The law of the observations. The two that begin with quasi scale the errors by the scatter that is found. */
export type Family = 'gaussian' | 'poisson' | 'binomial' | 'gamma' | 'quasipoisson' | 'quasibinomial';

/** Formulas in the observation y, the curve's value m, and n, which is `sigma` or the number of trials. */
interface Terms {
  residual: string;
  /** What m is the mean of. */
  outcome: string;
  /** Its standard deviation at a dispersion of 1, and its third cumulant over its second. */
  deviation: string;
  skew: string;
  /** The part of the log-likelihood that depends on no parameter. */
  constant: string;
  /** A plain sum of squares with about the same minimum, for the search for starts: its observation and its sigma. */
  plain: string;
  plainSigma: string;
  /** By how much m lies outside the range where the deviance is finite, less a margin. */
  excess: string;
  /** Where y is at an end of its range, the deviance is finite with m at that end. These go on past it, and tell how far off it is. */
  continued: string;
  slack: string;
  /** Whether y is possible. */
  possible: string;
}

export interface Law extends Terms {
  /** In words: the possible observations, and means. */
  wanted: { y: string; m: string };
  /** The ends of the mean's range. */
  range: [number, number];
  /** Whether it is a law of counts, whose dispersion is 1 unless the family is a quasi one. */
  counts: boolean;
}

const GAUSSIAN: Law = {
  residual: '(m - y)/n',
  outcome: 'y',
  deviation: 'n',
  skew: '0',
  constant: '-log(n)',
  plain: 'y',
  plainSigma: 'n',
  excess: '0',
  continued: '((m - y)/n)^2',
  slack: '1',
  possible: '1',
  wanted: { y: 'finite', m: 'finite' },
  range: [-Infinity, Infinity],
  counts: false,
};

const POISSON: Law = {
  residual: 'sign(m - y)*sqrt(2*deviance(m, y))',
  outcome: 'y',
  deviation: 'sqrt(m)',
  skew: '1',
  constant: 'ifelse(y > 0, y*log(y), 0) - y - lgamma(y + 1)',
  // Mighell's (1999), which unlike Neyman's has no bias at low counts.
  plain: 'y + min(y, 1)',
  plainSigma: 'sqrt(y + 1)',
  excess: 'min(m - 0.01, 0)',
  continued: '2*ifelse(y > 0, deviance(m, y), m)',
  slack: 'ifelse(y > 0, 1, m)',
  possible: 'y >= 0',
  wanted: { y: 'a count, 0 or more', m: 'above 0' },
  range: [0, Infinity],
  counts: true,
};

const BINOMIAL: Law = {
  residual: 'sign(n*m - y)*sqrt(2*(deviance(n*m, y) + deviance(n*(1 - m), n - y)))',
  outcome: 'y/n',
  deviation: 'sqrt(m*(1 - m)/n)',
  skew: '(1 - 2*m)/n',
  constant:
    'lgamma(n + 1) - lgamma(y + 1) - lgamma(n - y + 1) + ifelse(y > 0, y*log(y/n), 0) + ifelse(y < n, (n - y)*log1p(-y/n), 0)',
  plain: 'y/n',
  plainSigma: '0.5/sqrt(n)',
  excess: 'min(m - 0.01/n, 0) + max(m - 1 + 0.01/n, 0)',
  continued: '2*ifelse(y == 0, -n*log1p(-m), ifelse(y == n, -n*log(m), deviance(n*m, y) + deviance(n*(1 - m), n - y)))',
  slack: 'ifelse(y == 0, m, ifelse(y == n, 1 - m, 1))',
  // A share in place of a count is the likely mistake. A count that was worked out from a share is whole but for rounding.
  possible: '0 <= y <= n && abs(y - floor(y + 0.5)) < 0.001',
  wanted: { y: 'a count of successes, from 0 to the number of trials', m: 'between 0 and 1' },
  range: [0, 1],
  counts: true,
};

const GAMMA: Law = {
  residual: 'sign(m - y)*sqrt(2*deviance(y/m, 1))',
  outcome: 'y',
  deviation: 'abs(m)',
  skew: '2*m',
  constant: '-log(y)',
  plain: 'y',
  plainSigma: 'y',
  excess: 'min(m - y/10, 0)',
  continued: '2*deviance(y/m, 1)',
  slack: '1',
  possible: 'y > 0',
  wanted: { y: 'above 0', m: 'above 0' },
  range: [0, Infinity],
  counts: false,
};

export const LAWS: Record<Family, Law> = {
  gaussian: GAUSSIAN,
  poisson: POISSON,
  binomial: BINOMIAL,
  gamma: GAMMA,
  quasipoisson: POISSON,
  quasibinomial: BINOMIAL,
};

export const FAMILIES = Object.keys(LAWS) as Family[];

export const hasTrials = (family: Family): boolean => LAWS[family] === BINOMIAL;

export const isQuasi = (family: Family): boolean => family.startsWith('quasi');

const OUR_FUNCTIONS = new Map(FUNCTIONS).set('deviance', [2, 2, ([m, y]) => apply('deviance', m, y)]);

/** The observed side of a fit, with its law. */
export class Response {
  constructor(
    readonly family: Family,
    readonly y: Expression,
    /** `sigma`, or the number of trials. */
    readonly n: Expression,
  ) {}

  get isGaussian(): boolean {
    return this.family === 'gaussian';
  }

  term(name: keyof Terms, m: Expression = constant(NaN)): Expression {
    return parseExpression(LAWS[this.family][name], { y: this.y, n: this.n, m }, OUR_FUNCTIONS);
  }

  plainResidual(m: Expression): Expression {
    return apply('divide', apply('subtract', m, this.term('plain')), this.term('plainSigma'));
  }

  /** A change in the mean, in standard deviations. A row whose mean cannot vary tells nothing, and gives 0. */
  standardizer(m: Expression): (change: Expression) => Expression {
    const weight = apply('divide', 1, this.term('deviation', m));
    return (change) => apply('chain', change, weight);
  }

  pearsonResidual(m: Expression): Expression {
    return this.standardizer(m)(apply('subtract', m, this.term('outcome')));
  }
}
