import { InputError } from '@sunkeel/contracts';

/** A fault in one statement. Whoever catches it adds the file and the line. */
export class DssError extends InputError {
  /** `kind` groups it with its like, where its wording alone would group it wrongly. */
  constructor(
    message: string,
    readonly kind?: string,
  ) {
    super(message);
  }
}

export interface Parameter {
  /** In lower case; null for a value that is given by its position. */
  name: string | null;
  text: string;
}

export interface Statement {
  line: number;
  parameters: Parameter[];
}

const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}', '"': '"', "'": "'" };
const WORD = /(?:(?!\/\/)[^\s,=!])*/y;
const BLANKS = /\s*/y;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** As in OpenDSS, a block comment starts a line and takes the whole of the line that ends it. */
export function* statementsOf(text: string): Generator<Statement> {
  let inComment = false;
  for (const [n, raw] of text.split(/\r\n?|\n/).entries()) {
    const line = raw.replaceAll('\x1a', '').trim();
    inComment ||= line.startsWith('/*');
    if (inComment) {
      inComment = !line.includes('*/');
      continue;
    }
    const parameters = parametersOf(line.replace(/^~/, '~ '));
    if (parameters.length > 0) yield { line: n + 1, parameters };
  }
}

function parametersOf(line: string): Parameter[] {
  let at = 0;
  function consume(pattern: RegExp): string {
    pattern.lastIndex = at;
    const [text] = pattern.exec(line)!;
    at += text.length;
    return text;
  }
  function token(): string {
    consume(BLANKS);
    const closer = CLOSERS[line[at]];
    if (!closer) return consume(WORD);
    const found = line.indexOf(closer, at + 1);
    const end = found < 0 ? line.length : found;
    const text = line.slice(at + 1, end).trim();
    at = Math.min(end + 1, line.length);
    return text;
  }
  const parameters: Parameter[] = [];
  while (at < line.length && line[at] !== '!' && !line.startsWith('//', at)) {
    const first = token();
    consume(BLANKS);
    if (line[at] === '=') {
      at++;
      parameters.push({ name: first.toLowerCase(), text: token() });
    } else {
      parameters.push({ name: null, text: first });
    }
    consume(BLANKS);
    if (line[at] === ',') at++;
    consume(BLANKS);
  }
  return parameters;
}

/** The name itself, or else the first that it abbreviates. */
export function expand(word: string, names: readonly string[]): string | undefined {
  const short = word.toLowerCase();
  if (short === '') return undefined;
  return names.includes(short) ? short : names.find((name) => name.startsWith(short));
}

export function wordsOf(text: string): string[] {
  return text.split(/[\s,"']+/).filter((word) => word !== '');
}

const DEGREE = Math.PI / 180;
const OPERATORS = new Map<string, (...operands: number[]) => number>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / b],
  ['^', (a, b) => a ** b],
  ['sqr', (a) => a * a],
  ['sqrt', Math.sqrt],
  ['inv', (a) => 1 / a],
  ['ln', Math.log],
  ['log10', Math.log10],
  ['exp', Math.exp],
  ['sin', (a) => Math.sin(a * DEGREE)],
  ['cos', (a) => Math.cos(a * DEGREE)],
  ['tan', (a) => Math.tan(a * DEGREE)],
  ['asin', (a) => Math.asin(a) / DEGREE],
  ['acos', (a) => Math.acos(a) / DEGREE],
  ['atan', (a) => Math.atan(a) / DEGREE],
  ['pi', () => Math.PI],
]);

/** A number, or a sum in reverse Polish notation. */
export function numberOf(text: string): number {
  if (NUMBER.test(text) && Number.isFinite(Number(text))) return Number(text);
  const stack: number[] = [];
  for (const word of wordsOf(text.toLowerCase())) {
    const operator = OPERATORS.get(word);
    if (operator) stack.push(operator(...stack.splice(stack.length - operator.length)));
    else stack.push(NUMBER.test(word) ? Number(word) : NaN);
  }
  if (stack.length === 1 && Number.isFinite(stack[0])) return stack[0];
  throw new DssError(`"${text}" is not a number`);
}

export function positiveOf(text: string): number {
  const value = numberOf(text);
  if (value > 0) return value;
  throw new DssError('must be above 0');
}

export function countOf(text: string, most: number): number {
  const value = numberOf(text);
  if (Number.isInteger(value) && value >= 1 && value <= most) return value;
  throw new DssError(`only 1 to ${most} is supported`);
}

export function numbersOf(text: string): number[] {
  return wordsOf(text).map(numberOf);
}

/** A resistance and a reactance. */
export function impedanceOf(text: string): [r: number, x: number] {
  const [r, x, ...rest] = numbersOf(text);
  if (x !== undefined && rest.length === 0) return [r, x];
  throw new DssError('must be a resistance and a reactance');
}

/** The first of the choices that the text abbreviates, or that it starts with. */
export function choiceOf<Choice extends string>(text: string, choices: readonly Choice[]): Choice {
  const word = text.toLowerCase();
  const choice = choices.find((each) => each.startsWith(word) || word.startsWith(each));
  if (choice) return choice;
  throw new DssError(`only ${choices.join(', ')} ${choices.length > 1 ? 'are' : 'is'} supported`);
}

export function flagOf(text: string): boolean {
  if (/^[ytnf]/i.test(text)) return /^[yt]/i.test(text);
  throw new DssError('must be yes or no');
}

export function isDelta(text: string): boolean {
  if (/^(d|ll|w|y|ln)/i.test(text)) return /^(d|ll)/i.test(text);
  throw new DssError('must be wye or delta');
}

/** A symmetric matrix, from its lower triangle or all of it. */
export function matrixOf(text: string, order: number): number[][] {
  let rows = text.split('|').map(numbersOf);
  if (rows.length === 1 && order > 1) {
    const [flat] = rows;
    const whole = flat.length === order * order;
    rows = [];
    while (flat.length > 0) rows.push(flat.splice(0, whole ? order : rows.length + 1));
  }
  if (rows.length !== order || rows.some((row, i) => row.length <= i || row.length > order)) {
    throw new DssError(`is not a matrix for ${order} phases`);
  }
  return rows.map((_, i) => rows.map((_, j) => rows[Math.max(i, j)][Math.min(i, j)]));
}

const METRES = new Map(
  Object.entries({ mi: 1609.344, kf: 304.8, km: 1000, ft: 0.3048, in: 0.0254, cm: 0.01, mm: 1e-3 }),
);

/** Metres in a unit of length; null for `none`. */
export function metresOf(text: string): number | null {
  const unit = text.toLowerCase();
  if (unit === 'none') return null;
  const metres = /^m(et.*)?$/.test(unit) ? 1 : METRES.get(unit.slice(0, 2));
  if (metres === undefined) throw new DssError('must be mi, kft, km, m, ft, in, cm, mm or none');
  return metres;
}
