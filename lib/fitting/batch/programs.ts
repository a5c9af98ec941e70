// What a batch compiles beyond the programs of a single fit.
import { compile, compiling } from '../../formula/compile.js';
import type { Program } from '../../formula/compile.js';
import { differentiating } from '../../formula/derivatives.js';
import { apply, column, constant, HIDDEN, over, parameter, times } from '../../formula/expression.js';
import type { Expression } from '../../formula/expression.js';
import { parseExpression } from '../../formula/formula.js';
import { RESPONSE, selectedBy } from '../../formula/responses.js';
import type { Work } from '../../support/work.js';
import type { CompiledFormula, Programs } from '../native/compiled-formula.js';
import { edgeProgramsOf } from '../native/zero-counts.js';
import { LAWS } from '../families.js';
import { curvatureAndInfluence, shrunk } from '../robust.js';
import type { RobustLoss } from '../robust.js';

/** The number that follows the parameters in a point. */
const EXTRA = `${HIDDEN}extra`;

export interface BatchPrograms {
  /** The plain sum of squares, the cost that is minimised, and what the errors come from. */
  squares: Programs;
  cost: Programs;
  information: Programs;
  /** The fit of a constant to each response. It is NaN if a row has a value that `curveFit` would refuse. */
  baseline: Program;
  likelihood?: {
    confined: Programs;
    /** In the rows of each response: 1, the observation and its trials; and the residual from the extra number. */
    responses: { totals: Program; fromMean: Program }[];
    /** For counts: 1 in a row whose mean is at the edge of its range, and else 0. */
    atEdge?: Program;
  };
  /** 1, the curvature and the influence, at a scale that is the extra number. */
  robustTerms?: Program;
}

/** For each response, a function that makes a value 0 in the rows of the others. */
function masksOf({ formula: { equations } }: CompiledFormula): ((value: Expression) => Expression)[] {
  return equations.map(
    (own) => (value) =>
      selectedBy(
        RESPONSE,
        equations.map((other) => (other === own ? value : constant(0))),
      ),
  );
}

function baselineOf(model: CompiledFormula): Expression[] {
  const { response, layout } = model;
  const weight = over(1, response.term('plainSigma'));
  const refusal = parseExpression('ifelse(possible and n > 0, 0, 0/0)', {
    possible: response.term('possible'),
    n: response.n,
  });
  const checked = layout.columns.reduce((sum, name) => apply('add', sum, times(0, column(name))), refusal);
  return [...masksOf(model).map((mask) => mask(weight)), apply('add', times(weight, response.term('plain')), checked)];
}

export function* batchProgramsOf(model: CompiledFormula, loss: RobustLoss | undefined): Work<BatchPrograms> {
  const { response, layout, residual } = model;
  const [extra, widened] = [parameter(EXTRA), { ...layout, parameters: [...layout.parameters, EXTRA] }];
  const program = (...roots: Expression[]): Program => compile(roots, widened);
  const programs: BatchPrograms = {
    squares: yield* model.squares(),
    cost: yield* model.deviance(),
    information: yield* model.information(),
    baseline: program(...baselineOf(model)),
  };
  if (!response.isGaussian) {
    programs.likelihood = {
      confined: yield* model.confined(),
      responses: masksOf(model).map((mask) => ({
        totals: program(...[constant(1), response.y, response.n].map(mask)),
        fromMean: program(mask(response.term('residual', extra))),
      })),
      atEdge: LAWS[response.family].counts ? (yield* edgeProgramsOf(model)).atEdge : undefined,
    };
  }
  if (loss) {
    const root = shrunk(loss, residual, extra);
    const full = yield* compiling([...(yield* differentiating(root, layout.parameters)), root], widened);
    programs.cost = { ...programs.squares, full, separable: false };
    programs.robustTerms = program(constant(1), ...curvatureAndInfluence(loss, residual, extra));
  }
  return programs;
}
