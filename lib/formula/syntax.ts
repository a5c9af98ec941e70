// The grammar of a model, by recursive descent.

/** A longer or deeper formula is refused before it can cost time or stack. */
export const MOST_CHARACTERS = 4000;
export const MOST_DEPTH = 64;

/** Differential equations take a few statements for each state, so they may be this much longer. */
const ROOM_FOR_STATES = 4;

const COMPARISONS = ['<=', '>=', '<', '>', '==', '!='] as const;

export type Operator = '+' | '-' | '*' | '/' | '^' | '&&' | '||' | (typeof COMPARISONS)[number];

/** Each node says where it begins. A subscript is what square brackets hold: a grouping column, or one of its levels. */
export type Syntax = { at: number } & (
  | { type: 'Literal'; value: number }
  | { type: 'Identifier'; name: string; subscript?: string }
  | { type: 'Rate'; name: string }
  | { type: 'Text'; text: string }
  | { type: 'UnaryExpression'; operator: '-' | '!'; argument: Syntax }
  | { type: 'BinaryExpression'; operator: Operator; left: Syntax; right: Syntax }
  | { type: 'CallExpression'; callee: string; arguments: Syntax[] }
);

export interface Statement {
  /** With its text as it was typed. */
  left?: Syntax & { typed: string };
  right: Syntax;
}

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

const SPACES = /[ \n]*/y;
const SEPARATORS = /[ \n;]*/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/iy;
const NAME = /[\p{L}_$°][\p{L}\p{M}\p{Nd}₀-₉_$°]*/uy;

/** Any text up to the next ], or text in quotes, which may hold one. */
const SUBSCRIPT = /\[(?: *(?:`[^`]*`|"[^"\n]*"|'[^'\n]*') *|[^\]\n]*)\]/y;

/** Signs that arrive with a formula that was pasted from a paper. */
const TYPESET: Record<string, string> = {
  '−': '-',
  '–': '-',
  '×': '*',
  '·': '*',
  '⋅': '*',
  '÷': '/',
  '′': "'",
  '’': "'",
};

/** Other ways to write an operator. */
const SPELLINGS: Partial<Record<Operator | '!', RegExp>> = {
  '<=': /<=|≤/y,
  '>=': />=|≥/y,
  '!=': /!=|<>|≠/y,
  '<': /<(?!>)/y,
  '&&': /&&?|and(?![\p{L}\p{N}_])/uy,
  '||': /\|\|?|or(?![\p{L}\p{N}_])/uy,
  '!': /!|not +(?=[\p{L}_`])/uy,
};

/** One that follows a name is a prime, and opens no quotation. */
const SINGLE_QUOTED = /(?<![\p{L}\p{N}_`])'[^'\n]*'/u;

const KEPT_OR_REPLACED = new RegExp(
  [SUBSCRIPT, SINGLE_QUOTED, /`[^`]*`|"[^"\n]*"|#.*|[−–×·⋅÷′’\s]/].map(({ source }) => source).join('|'),
  'gu',
);

/** The text with plain signs and spaces, and with no comments, character for character. */
const plainOf = (text: string): string =>
  text.replace(KEPT_OR_REPLACED, (found) => {
    if (/^[`"'[]/.test(found)) return found;
    return /^[\n\r]/.test(found) ? '\n' : (TYPESET[found] ?? ' '.repeat(found.length));
  });

/** The same model with each grouped parameter as an ordinary one. */
export const withoutSubscripts = (text: string): string =>
  text.replace(KEPT_OR_REPLACED, (found) => (found.startsWith('[') ? ' '.repeat(found.length) : found));

/** Habits from other languages. */
const ADVICE: Partial<Record<string, string>> = {
  '.': 'Write exp(x), not Math.exp(x), and put a name that has a dot in backticks',
  ',': 'A number takes a decimal point',
  '~': 'The sides are separated by =',
  '[': 'Brackets are round, but for those that group a parameter, as in ec50[drug]',
  "'": "A prime follows a state's name. Write x'' = a as x' = v; v' = a",
  '?': 'Write ifelse(condition, yes, no)',
  '²': 'Write a power as x^2',
  '³': 'Write a power as x^3',
};

class FormulaParser {
  readonly #plain: string;
  #index = 0;
  #depth = 0;

  /** @param isCondition - Whether it has no sides, so that = can only compare. */
  constructor(
    readonly text: string,
    readonly isCondition = false,
  ) {
    const most = MOST_CHARACTERS * (/['′’] *=/.test(text) ? ROOM_FOR_STATES : 1);
    if (text.length > most) {
      throw new RangeError(`the formula is too long: it has ${text.length} characters, and the limit is ${most}`);
    }
    this.#plain = plainOf(text);
  }

  get #next(): string {
    return this.#plain.charAt(this.#index);
  }

  #fail(complaint: string, at = this.#index): never {
    throw mistake(this.text, at, complaint);
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#index;
    const found = pattern.exec(this.#plain)?.[0];
    this.#index += found?.length ?? 0;
    return found;
  }

  #expected(what: string): never {
    const found = this.#plain.codePointAt(this.#index);
    const shown = found === undefined ? 'the end' : JSON.stringify(String.fromCodePoint(found));
    const advice = ADVICE[this.#next];
    return this.#fail(`expected ${what}, but found ${shown}${advice ? `. ${advice}` : ''}`);
  }

  #take(sign: string): boolean {
    this.#match(SPACES);
    const spelling = sign === '==' && this.isCondition ? /==?/y : SPELLINGS[sign as Operator];
    if (spelling) return this.#match(spelling) !== undefined;
    const found = this.#plain.startsWith(sign, this.#index);
    if (found) this.#index += sign.length;
    return found;
  }

  /** Operands between signs of one rank, which bind from the left. */
  #chain(signs: Operator[], operand: () => Syntax): Syntax {
    for (let left = operand(); ;) {
      const operator = signs.find((sign) => this.#take(sign));
      if (!operator) return left;
      left = { type: 'BinaryExpression', operator, left, right: operand(), at: left.at };
    }
  }

  expression(): Syntax {
    return this.#chain(['||'], () => this.#chain(['&&'], () => this.#negation()));
  }

  /** As in R and Python, it takes a whole comparison. */
  #negation(): Syntax {
    this.#match(SPACES);
    const at = this.#index;
    if (!this.#take('!')) return this.#comparison();
    return { type: 'UnaryExpression', operator: '!', argument: this.#nested(() => this.#negation()), at };
  }

  /** a < x < b means both. */
  #comparison(): Syntax {
    let [left, all] = [this.#sum(), undefined as Syntax | undefined];
    for (;;) {
      const operator = COMPARISONS.find((sign) => this.#take(sign));
      if (!operator) return all ?? left;
      const right = this.#sum();
      const one: Syntax = { type: 'BinaryExpression', operator, left, right, at: left.at };
      all = all ? { type: 'BinaryExpression', operator: '&&', left: all, right: one, at: all.at } : one;
      left = right;
    }
  }

  #sum(): Syntax {
    return this.#chain(['+', '-'], () => this.#chain(['*', '/'], () => this.#signedPower()));
  }

  #nested(part: () => Syntax): Syntax {
    this.#match(SPACES);
    if (++this.#depth > MOST_DEPTH) {
      throw mistake(this.text, this.#index, `it is nested more than ${MOST_DEPTH} deep`, RangeError);
    }
    const node = part();
    this.#depth--;
    return node;
  }

  /** The power binds first, so -x^2 is negative. */
  #signedPower(): Syntax {
    return this.#nested(() => {
      const at = this.#index;
      if (this.#take('-')) return { type: 'UnaryExpression', operator: '-', argument: this.#signedPower(), at };
      if (this.#take('+')) return this.#signedPower();
      const left = this.#operand(at);
      if (!this.#take('^') && !this.#take('**')) return left;
      return { type: 'BinaryExpression', operator: '^', left, right: this.#signedPower(), at };
    });
  }

  #operand(at: number): Syntax {
    if (/[\d.]/.test(this.#next)) return { type: 'Literal', value: this.#number(), at };
    if (this.#take('(')) return this.#closing(this.expression(), at);
    const quoted = this.isCondition ? this.#match(/"[^"]*"|'[^']*'/y) : undefined;
    if (quoted) return { type: 'Text', text: this.text.slice(at + 1, this.#index - 1), at };
    if (this.#take('`')) {
      const end = this.#plain.indexOf('`', this.#index);
      if (end <= this.#index) this.#fail(end < 0 ? 'this ` is never closed' : 'the name is empty', at);
      this.#index = end + 1;
      return this.#named(this.text.slice(at + 1, end), at);
    }
    return this.#named(this.#match(NAME) ?? this.#expected('a number, a name or "("'), at);
  }

  #named(name: string, at: number): Syntax {
    if (this.#match(/'/y)) return { type: 'Rate', name, at };
    if (!this.#take('(')) return this.#identifier(name, at);
    const [opening, given] = [this.#index - 1, [this.expression()]];
    while (this.#take(',')) given.push(this.expression());
    return this.#closing({ type: 'CallExpression', callee: name, arguments: given, at }, opening);
  }

  #identifier(name: string, at: number): Syntax {
    const inside = this.isCondition ? undefined : this.#match(SUBSCRIPT)?.slice(1, -1).trim();
    return { type: 'Identifier', name, at, subscript: inside?.replace(/^([`"'])(.*)\1$/s, '$2') };
  }

  /** One that runs into a name or another point, as 2x and 1.2.3 do, is none. */
  #number(): number {
    const at = this.#index;
    const digits = this.#match(NUMBER);
    if (digits !== undefined && this.#next !== '.' && !this.#match(NAME)) return Number(digits);
    return this.#fail('this is not a number. Write one as 1.5e-3, and a product as 2*x', at);
  }

  #closing(node: Syntax, opening: number): Syntax {
    if (this.#take(')')) return node;
    return this.#next === '' ? this.#fail('this "(" is never closed', opening) : this.#expected('an operator or ")"');
  }

  #statement(): Statement {
    const [begin, first] = [this.#index, this.expression()];
    const typed = this.text.slice(begin, this.#index).trim();
    return this.#take('=') ? { left: { ...first, typed }, right: this.expression() } : { right: first };
  }

  /** A line's end parts two statements only where the next line cannot go on with the first. */
  statements(): Statement[] {
    const statements = [];
    this.#match(SEPARATORS);
    do {
      statements.push(this.#statement());
      const startsLine = /\n *$/.test(this.#plain.slice(0, this.#index));
      if (!this.#match(SEPARATORS) && !startsLine) this.end();
    } while (this.#next !== '');
    return statements;
  }

  end(): void {
    if (this.#next !== '') this.#expected('an operator, such as *');
  }
}

export const parseStatements = (text: string): Statement[] => new FormulaParser(text).statements();

/** An expression with no sides, which may compare columns with text in quotes. */
export function parseCondition(text: string): Syntax {
  const parser = new FormulaParser(text, true);
  const condition = parser.expression();
  parser.end();
  return condition;
}

/** The names in some syntax, each with its place, as they appear. */
export function identifiersIn(root: Syntax): (Syntax & { type: 'Identifier' })[] {
  // A chain of comparisons shares its middle operands.
  const nodes = new Set([root]);
  for (const node of nodes) {
    if (node.type === 'UnaryExpression') nodes.add(node.argument);
    if (node.type === 'BinaryExpression') nodes.add(node.left).add(node.right);
    if (node.type === 'CallExpression') for (const argument of node.arguments) nodes.add(argument);
  }
  return [...nodes].filter((node) => node.type === 'Identifier').sort((a, b) => a.at - b.at);
}
