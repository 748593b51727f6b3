import { InputError } from '@sunkeel/contracts';
import { bareName } from '../names.js';
import { parseUnit } from '../units.js';
import { bodyRecords, type Column, columnList, columnNamed } from './layout.js';
import { isPlainNumber } from './numbers.js';
import { dataColumns, type Table } from './table.js';

const KEY_NAME =
  /^((zone|channel|signal|measurement|point|tag|sensor|pmu|station|term|terminal|device|meter|stream|historian|variable|metric|parameter|quantity|field|phasor|series)(id|name|tag|key)?|id|idcode|name|key)$/;
export const VALUE_NAME = /^(value|val|reading|wert|valeur|valor)$/;
export const UNIT_NAME = /^(units?|uom|einheit)$/;
const NEVER_A_KEY = /^(status|stat|quality|flags?|comments?|notes?|remarks?)$/;

/** The columns that say which series a row of a long table belongs to. */
export function findKeys(table: Table): Column[] {
  const mapped = table.options.columns?.key ?? table.options.columns?.zone;
  if (!table.times.time) return [];
  if (mapped) return [columnNamed(table, mapped, '--column')];
  const candidates = dataColumns(table).filter(({ kind }) => kind === 'text' || kind === 'number');
  const keys = candidates.filter(
    ({ name, unit }) => KEY_NAME.test(bareName(name)) && !parseUnit(unit ?? ''),
  );
  const data = new Set(dataColumns(table));
  const timeColumns = table.columns.filter((column) => !data.has(column));
  const repeatsWith = (columns: Column[]): number => {
    const parts = [...timeColumns, ...columns];
    const identities = table.sample.map(({ cells }) =>
      parts.map((column) => cells[column.index]).join('\n'),
    );
    return identities.length - new Set(identities).size;
  };
  const variety = ({ index }: Column): number =>
    new Set(table.sample.map(({ cells }) => cells[index])).size;
  // A label that is new in every row is a row number, not a series.
  const isRowNumber = (column: Column): boolean =>
    variety(column) > (column.kind === 'number' ? 1 : 20) &&
    variety(column) === table.sample.length &&
    (repeatsWith([]) === 0 || variety(table.times.time ?? column) > 3);
  const found = keys.filter((column) => !isRowNumber(column));
  for (const column of candidates) {
    const name = bareName(column.name);
    if (column.kind !== 'text' || found.includes(column)) continue;
    if (UNIT_NAME.test(name) || NEVER_A_KEY.test(name)) continue;
    if (repeatsWith([...found, column]) < repeatsWith(found) * 0.75) found.push(column);
  }
  return found.sort((a, b) => a.index - b.index);
}

/** The columns that start with words and hold numbers further down, as after a sensor's outage. */
async function findLateNumbers(table: Table, columns: Column[]): Promise<Column[]> {
  const isLabel = (cell = ''): boolean => /\d/.test(cell) && !isPlainNumber(cell.trim());
  const wordy = columns.filter(
    ({ index }) => !table.sample.some(({ cells }) => isLabel(cells[index])),
  );
  let waiting = wordy;
  if (waiting.length === 0) return [];
  for await (const records of bodyRecords(table)) {
    waiting = waiting.filter(
      ({ index }) => !records.some(({ cells }) => isPlainNumber(cells[index]?.trim() ?? '')),
    );
    if (waiting.length === 0) break;
  }
  return wordy.filter((column) => !waiting.includes(column));
}

/** The columns that hold measurements. */
export async function findValues(table: Table, keys: Column[]): Promise<Column[]> {
  const isIndex = ({ index, title }: Column): boolean =>
    index === 0 &&
    (title === 'Unnamed: 0' || (title === '' && table.columns.some((one) => one.title !== '')));
  const candidates = dataColumns(table).filter(
    (column) => !keys.includes(column) && !isIndex(column),
  );
  const value = candidates.filter(({ stem }) => VALUE_NAME.test(bareName(stem)));
  if (keys.length > 0 && value.length === 1) return value;
  const late = await findLateNumbers(
    table,
    candidates.filter(({ kind }) => kind === 'text'),
  );
  const columns = candidates.filter((column) => {
    const { kind, title, unit } = column;
    if (kind === 'text') return parseUnit(unit ?? '') !== undefined || late.includes(column);
    return kind === 'number' || (kind === 'empty' && title !== '');
  });
  if (columns.length > 0) return columns;
  throw new InputError(`${table.file} has no column of numbers. ${columnList(table)}`);
}
