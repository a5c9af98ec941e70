// The grammar of a formula, on jsep's parser. It overrides methods and leaves jsep's tables and hooks alone, since
// those are shared with whatever else in the process uses it.
import jsep from 'jsep';

/** A longer or deeper formula is refused before it can cost time or stack. */
export const MOST_CHARACTERS = 4000;
export const MOST_DEPTH = 64;

/** jsep's nodes. Those that can be wrong say where they begin. */
export type Syntax = { at: number } & (
  | { type: 'Literal'; value: number }
  | { type: 'Identifier'; name: string }
  | { type: 'UnaryExpression'; argument: Syntax }
  | { type: 'BinaryExpression'; operator: '+' | '-' | '*' | '/' | '^'; left: Syntax; right: Syntax }
  | { type: 'CallExpression'; callee: string; arguments: Syntax[] }
);

/** The class that jsep exports, but does not declare. */
interface Parser {
  index: number;
  readonly expr: string;
  readonly char: string;
  gobbleSpaces(): void;
  gobbleBinaryExpression(): Syntax;
  gobbleNumericLiteral(): { value: number };
}

const { Jsep } = jsep as unknown as { Jsep: new (text: string) => Parser };

/** How much of a long formula is shown on each side of a mistake. */
const CONTEXT = 40;

/** An error that shows its place in the formula. Its `position` counts from 0, and its message from 1. */
export function mistake(
  text: string,
  position: number,
  complaint: string,
  Kind: ErrorConstructor = SyntaxError,
): Error {
  const from = Math.max(0, position - CONTEXT);
  const shown = text.slice(from, position + CONTEXT).replace(/[\p{Cc}\p{Cf}]/gu, ' ');
  const picture = `\n  ${shown}\n  ${' '.repeat(position - from)}^`;
  return Object.assign(new Kind(`at character ${position + 1} of the formula, ${complaint}${picture}`), { position });
}

const NAME = /[\p{L}_$°][\p{L}\p{M}\p{Nd}₀-₉_$°]*/uy;

/** Signs that arrive with a formula that was pasted from a paper. */
const TYPESET: Record<string, string> = { '−': '-', '–': '-', '×': '*', '·': '*', '⋅': '*', '÷': '/' };

/** Habits from other languages. */
const ADVICE: Partial<Record<string, string>> = {
  '.': 'Write exp(x), not Math.exp(x), and put a name that has a dot in backticks',
  ',': 'A number takes a decimal point',
  '~': 'The sides are parted by =',
  '[': 'Brackets are round, and each parameter has a name of its own',
  '²': 'Write a power as x^2',
  '³': 'Write a power as x^3',
};

class FormulaParser extends Jsep {
  #depth = 0;

  constructor(readonly text: string) {
    super(text.replace(/[−–×·⋅÷\s]/g, (sign) => TYPESET[sign] ?? ' '));
  }

  throwError(complaint: string, at = this.index): never {
    throw mistake(this.text, at, complaint);
  }

  #expected(what: string): never {
    const found = this.expr.codePointAt(this.index);
    const shown = found === undefined ? 'the end' : JSON.stringify(String.fromCodePoint(found));
    const advice = ADVICE[this.char];
    return this.throwError(`expected ${what}, but found ${shown}${advice ? `. ${advice}` : ''}`);
  }

  #take(sign: string): boolean {
    this.gobbleSpaces();
    const found = this.expr.startsWith(sign, this.index);
    if (found) this.index += sign.length;
    return found;
  }

  /** Only the four that jsep ranks as arithmetic does. */
  gobbleBinaryOp(): string | false {
    return ['+', '-', '*', '/'].find((sign) => this.#take(sign)) ?? false;
  }

  /** A signed power. jsep would bind the sign first, and take ^ for an exclusive or. */
  gobbleToken(): Syntax {
    this.gobbleSpaces();
    const at = this.index;
    if (++this.#depth > MOST_DEPTH) {
      throw mistake(this.text, at, `it is nested more than ${MOST_DEPTH} deep`, RangeError);
    }
    let node: Syntax;
    if (this.#take('-')) node = { type: 'UnaryExpression', argument: this.gobbleToken(), at };
    else if (this.#take('+')) node = this.gobbleToken();
    else {
      node = this.#operand(at);
      if (this.#take('^') || this.#take('**')) {
        node = { type: 'BinaryExpression', operator: '^', left: node, right: this.gobbleToken(), at };
      }
    }
    this.#depth--;
    return node;
  }

  #operand(at: number): Syntax {
    if (/[\d.]/.test(this.char)) return { type: 'Literal', value: this.#number(), at };
    if (this.#take('(')) return this.#closing(this.gobbleBinaryExpression(), at);
    if (this.#take('`')) {
      const end = this.expr.indexOf('`', this.index);
      if (end <= this.index) this.throwError(end < 0 ? 'this ` is never closed' : 'the name is empty', at);
      this.index = end + 1;
      return { type: 'Identifier', name: this.text.slice(at + 1, end), at };
    }
    NAME.lastIndex = at;
    const name = NAME.exec(this.expr)?.[0] ?? this.#expected('a number, a name or "("');
    this.index += name.length;
    if (!this.#take('(')) return { type: 'Identifier', name, at };
    const [opening, given] = [this.index - 1, [this.gobbleBinaryExpression()]];
    while (this.#take(',')) given.push(this.gobbleBinaryExpression());
    return this.#closing({ type: 'CallExpression', callee: name, arguments: given, at }, opening);
  }

  #number(): number {
    const at = this.index;
    try {
      return this.gobbleNumericLiteral().value;
    } catch {
      return this.throwError('this is not a number. Write one as 1.5e-3, and a product as 2*x', at);
    }
  }

  #closing(node: Syntax, opening: number): Syntax {
    if (this.#take(')')) return node;
    return this.char === ''
      ? this.throwError('this "(" is never closed', opening)
      : this.#expected('an operator or ")"');
  }

  sides(): Syntax[] {
    const sides = [this.gobbleBinaryExpression()];
    if (this.#take('=')) sides.push(this.gobbleBinaryExpression());
    return this.char === '' ? sides : this.#expected('an operator, such as *');
  }
}

/** The one or two sides of a formula. */
export function parseSides(text: string): Syntax[] {
  if (text.length > MOST_CHARACTERS) {
    throw new RangeError(
      `the formula is too long: it has ${text.length} characters, and the limit is ${MOST_CHARACTERS}`,
    );
  }
  return new FormulaParser(text).sides();
}
