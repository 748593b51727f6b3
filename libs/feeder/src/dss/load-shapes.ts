import type { Handlers, Reader } from './reader.js';
import type { Assignment, Definition } from './definition.js';
import { DssError, flagOf, numberOf, numbersOf, statementsOf, wordsOf } from './syntax.js';

export interface Peak {
  kw: number;
  kvar: number;
}

/** Shapes are not played, but naming one of actual kW (`useactual`) sets the element to its peak. */
export function shapeHandlers(reader: Reader, setPeak: (peak: Peak) => void): Handlers {
  function name(text: string, at: Assignment): void {
    const shape = reader.script.definitions.get(`loadshape.${text.toLowerCase()}`);
    const last = shape?.assignments.findLast(
      ({ property, text: value, order }) =>
        order < at.order &&
        (property === 'useactual' || (property === 'action' && /^n/i.test(value))),
    );
    if (last?.property !== 'useactual' || !flagOf(last.text)) return;
    const entry = reader.entry('loadshape', text, at);
    setPeak(reader.shared(entry, () => peakOf(reader, entry)));
  }
  return { yearly: name, daily: name, duty: name };
}

/** The largest kW, and the kvar at the same time. */
function peakOf(reader: Reader, definition: Definition): Peak {
  let [kw, kvar]: number[][] = [[], []];
  let [count, withHours] = [Infinity, false];
  const given: Partial<Peak> = {};
  // With an interval of 0, each point of a file starts with its hour.
  const column = (text: string, at: Assignment, n: number): number[] =>
    columnOf(reader, text, at, n + Number(withHours));
  const floats = (text: string, at: Assignment, bytes: 4 | 8): number[] =>
    floatsOf(reader, text, at, bytes).filter((_, n) => !withHours || n % 2 === 1);
  const interval = (text: string): boolean => (withHours = numberOf(text) === 0);
  reader.apply(definition, {
    npts: (text) => (count = numberOf(text)),
    interval,
    sinterval: interval,
    minterval: interval,
    mult: (text, at) => (kw = valuesOf(reader, text, at)),
    pmult: (text, at) => (kw = valuesOf(reader, text, at)),
    qmult: (text, at) => (kvar = valuesOf(reader, text, at)),
    csvfile: (text, at) => (kw = column(text, at, 0)),
    pqcsvfile: (text, at) => ([kw, kvar] = [0, 1].map((n) => column(text, at, n))),
    sngfile: (text, at) => (kw = floats(text, at, 4)),
    dblfile: (text, at) => (kw = floats(text, at, 8)),
    pmax: (text) => (given.kw = numberOf(text)),
    qmax: (text) => (given.kvar = numberOf(text)),
  });
  const peak = kw
    .slice(0, count)
    .reduce((best, value, n) => (Math.abs(value) > Math.abs(kw[best]) ? n : best), 0);
  return { kw: kw[peak] ?? given.kw ?? 0, kvar: given.kvar ?? kvar[peak] ?? 0 };
}

/** A list of numbers, or a file of them as in `(file=day.csv col=2 header=yes)`. */
function valuesOf(reader: Reader, text: string, at: Assignment): number[] {
  if (!/^\w*file\s*=/i.test(text)) return numbersOf(text);
  const [{ parameters }] = statementsOf(text);
  const [{ name, text: path }, ...options] = parameters;
  if (name !== 'file') return floatsOf(reader, path, at, name === 'sngfile' ? 4 : 8);
  const option = (start: string): string | undefined =>
    options.find((each) => each.name?.startsWith(start))?.text;
  return columnOf(reader, path, at, numberOf(option('c') ?? '1') - 1, flagOf(option('h') ?? 'no'));
}

function columnOf(
  { script }: Reader,
  path: string,
  { base }: Assignment,
  column: number,
  header = false,
): number[] {
  const rows = script.open(path, base).text.split('\n').slice(Number(header)).map(wordsOf);
  return rows.filter((row) => row.length > 0).map((row) => numberOf(row[column] ?? ''));
}

function floatsOf({ script }: Reader, path: string, { base }: Assignment, size: 4 | 8): number[] {
  const bytes = script.open(path, base).bytes?.();
  if (!bytes) throw new DssError('a binary file cannot be read from here');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: Math.floor(bytes.length / size) }, (_, n) =>
    size === 4 ? view.getFloat32(4 * n, true) : view.getFloat64(8 * n, true),
  );
}
