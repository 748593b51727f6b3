import { cleanLabel, distinct } from '../names.js';
import { parseTitle, parseUnit, type Title, wordsOf } from '../units.js';

const MAX_HEADER_ROWS = 6;
export const MAX_NAME_LENGTH = 500;
const TIME_NAME =
  /\b(time|timestamps?|datetime|stamp|date|utc|epoch|elapsed|zeit|zeitstempel|uhrzeit|datum|temps|heure|horodatage|tiempo|fecha|hora)\b|^(t|ts|soc|secs?|seconds?)$/;

/** Units that nothing converts, but that mark a row as one of units. */
const WEATHER_UNIT =
  /^(°\s?[a-z]|deg\.? ?[cf]|\w{1,4}\/[\w^²³/]{1,6}|mph|knots?|[hk]pa|mbar|inhg|mm|lux|%\s?rh)$/i;
const TYPE_WORD =
  /^(counter|analog|digital|status|avg|mean|smp|sample|min|max|std|tot|wvc|float\d*|double|int(eger)?\d*|long|string|real|number|bool(ean)?)$/i;

export interface Heading extends Title {
  /** The cell as the file has it. */
  title: string;
  /** The column's cell in each row of the header. */
  headerCells: string[];
  /** What the columns of one terminal share, where a second row tells them apart. */
  group?: string;
}

export function isTimeName(name: string): boolean {
  return TIME_NAME.test(wordsOf(name));
}

function unitInCell(cell: string): string | null {
  const text = cell.replace(/^[([](.*)[)\]]$/, '$1').trim();
  return parseUnit(text)?.symbol ?? (/^-?$/.test(text) ? null : text);
}

function filledCount(row: string[]): number {
  return row.filter((cell) => cell !== '').length;
}

/** The share of a row's cells that are units. */
function unitShare(row: string[]): number {
  const isUnit = (cell: string): boolean =>
    /^(\(.*\)|\[.*\]|-)$/.test(cell) || WEATHER_UNIT.test(cell) || parseUnit(cell) !== undefined;
  return row.filter(isUnit).length / Math.max(1, filledCount(row));
}

/** A row that says what kind of value each column holds, and so names none. */
function isTypeRow(row: string[]): boolean {
  return row.every((cell) => cell === '' || TYPE_WORD.test(cell));
}

function hasRepeats(names: string[]): boolean {
  return new Set(names.filter((name) => name !== '')).size < filledCount(names);
}

/** A merged cell leaves its name in the first of its columns only. */
function filledRight(row: string[]): string[] {
  let last = '';
  return row.map((cell) => (last = cell || last));
}

/** The row that names the columns. One that names a time is preferred, and then one without repeats. */
function findNamesRow(rows: string[][], dataColumns: number): string[] | undefined {
  const widest = Math.max(...rows.map(filledCount));
  const wide = rows.filter((row) => filledCount(row) >= Math.max(widest - 1, dataColumns / 2));
  const namesTime = (row: string[]): boolean =>
    row.some((cell) => isTimeName(parseTitle(cell).stem));
  // "time,V" is a row of names, although half of its cells look like units.
  const firstTimed = wide.find(
    (row) => namesTime(row) && !row.some((cell) => /^(utc|sec\w*)$/i.test(cell)),
  );
  const wordy = wide.filter(
    (row) => row === firstTimed || (unitShare(row) < 0.5 && !isTypeRow(row)),
  );
  const candidates = wordy.length > 0 ? wordy : wide.slice(0, 1);
  const timed = candidates.filter(namesTime);
  const preferred = timed.length > 0 ? timed : candidates.slice(-1);
  return preferred.findLast((row) => !hasRepeats(row)) ?? candidates[0];
}

/** Names and units from the rows above the data, among which may be titles and export details. */
export function readHeadings(above: string[][], width: number, dataColumns: number): Heading[] {
  const rows = above
    .slice(-MAX_HEADER_ROWS)
    .map((row) =>
      Array.from({ length: width }, (_, i) =>
        cleanLabel((row[i] ?? '').trim().slice(0, MAX_NAME_LENGTH)),
      ),
    );
  const titles = findNamesRow(rows, dataColumns) ?? Array<string>(width).fill('');
  const at = rows.indexOf(titles);
  const below = at < 0 ? [] : rows.slice(at + 1);
  const [unitRow] = below
    .filter((row) => unitShare(row) >= 0.5)
    .sort((a, b) => unitShare(b) - unitShare(a));
  const headings = titles.map((own, i): Heading => {
    const title = own || (below.find((row) => isTimeName(row[i]))?.[i] ?? '');
    const parsed = parseTitle(title);
    const headerCells = rows.map((row) => row[i]);
    return { ...parsed, title, headerCells, unit: unitInCell(unitRow?.[i] ?? '') ?? parsed.unit };
  });

  const qualify = (rename: (heading: Heading, index: number) => Partial<Heading>): void => {
    const uses = new Map<string, number>();
    for (const { name } of headings) uses.set(name, (uses.get(name) ?? 0) + 1);
    const renamed = headings.map((heading, i) =>
      heading.name && uses.get(heading.name) !== 1
        ? { ...heading, ...rename(heading, i) }
        : heading,
    );
    if (new Set(renamed.map(({ name }) => name)).size > uses.size) {
      headings.splice(0, width, ...renamed);
    }
  };
  for (const row of below.filter((other) => other !== unitRow)) {
    qualify(({ name, group }, i) => ({ name: `${name} ${row[i]}`.trim(), group: group ?? name }));
  }
  if (at > 0) {
    const groups = filledRight(rows[at - 1]);
    qualify(({ name }, i) => ({ name: `${groups[i]} ${name}`.trim(), group: groups[i] }));
  }
  qualify(({ name, unit }) => ({ name: unit ? `${name} ${unit}` : name }));

  const names = distinct(headings.map(({ name }, i) => name || `column ${i + 1}`));
  return headings.map((heading, i) => ({ ...heading, name: names[i] }));
}
