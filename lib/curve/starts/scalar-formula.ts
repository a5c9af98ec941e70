import { ARITHMETIC } from '../../formula/arithmetic.js';
import { isApplied, nodesOf } from '../../formula/expression.js';
import type { Applied, Expression } from '../../formula/expression.js';
import { factorsOf, termsOf } from '../../formula/structure.js';
import type { Part } from '../../formula/structure.js';
import type { CompiledFormula } from '../../fitting/native/compiled-formula.js';
import type { RowSample } from '../../fitting/native/sample.js';

/** A node, made ready to be asked about thousands of times. */
interface NodeFacts {
  /** Those under it, by index. */
  parameters: number[];
  valueAt(x: Float64Array, row: number): number;
  parts?: Part[];
}

/** A model's right side on a sample's rows, one number at a time, at a point where NaN stands for "not yet chosen". */
export class ScalarFormula {
  readonly #facts = new Map<Expression, NodeFacts>();

  constructor(
    readonly model: CompiledFormula,
    readonly sample: RowSample,
  ) {
    for (const node of nodesOf(model.formula.right)) this.#facts.set(node, this.#learn(node));
  }

  #learn(node: Expression): NodeFacts {
    const { columns, parameters } = this.model.layout;
    if (node.kind === 'constant') return { parameters: [], valueAt: () => node.value };
    if (isApplied(node)) {
      const [a, b, operate] = [this.#of(node.a), this.#of(node.b), ARITHMETIC[node.kind]];
      return {
        parameters: [...new Set([...a.parameters, ...b.parameters])],
        valueAt(x, row) {
          const first = a.valueAt(x, row);
          return operate(first, a === b ? first : b.valueAt(x, row));
        },
      };
    }
    if (node.kind === 'state') {
      return {
        parameters: [...new Set(node.operands.flatMap((operand) => this.parametersOf(operand)))],
        valueAt: () => NaN,
      };
    }
    if (node.kind === 'column') {
      const values = this.sample.columns[columns.indexOf(node.name)];
      return { parameters: [], valueAt: (_, row) => values[row] };
    }
    const j = parameters.indexOf(node.name);
    return { parameters: [j], valueAt: (x) => x[j] };
  }

  #of(node: Expression): NodeFacts {
    return this.#facts.get(node) ?? this.#learn(node);
  }

  parametersOf(node: Expression): number[] {
    return this.#of(node).parameters;
  }

  valueAt(node: Expression, x: Float64Array, row: number): number {
    return this.#of(node).valueAt(x, row);
  }

  /** A product's factors or a sum's terms. A min, a max or a comparison has those of its operands' difference. */
  partsOf(node: Applied): Part[] {
    const facts = this.#of(node);
    if (node.kind === 'multiply' || node.kind === 'divide') return (facts.parts ??= factorsOf(node));
    return (facts.parts ??= termsOf(node.kind === 'add' ? node : { ...node, kind: 'subtract' }));
  }
}
