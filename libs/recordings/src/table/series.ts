import { InputError } from '@sunkeel/contracts';
import { channelOf, MAX_CHANNELS, type Reading, type Source } from '../channels/source.js';
import { bareName, distinct } from '../names.js';
import { parseTitle, parseUnit, quantityOf } from '../units.js';
import { counted, lineError, quoted } from '../wording.js';
import { type Column, columnList, columnNamed, isTemporal } from './layout.js';
import { dataColumns, refuseRepeatedHour, type Table, timedRows } from './table.js';
import { TimeReader } from './time-reader.js';

const KEY_NAME =
  /^((zone|channel|signal|measurement|point|tag|sensor|pmu|station|term|terminal|device|meter|stream|historian|variable|metric|parameter|quantity|field|phasor|series)(id|name|tag|key)?|id|idcode|name|key)$/;
const VALUE_NAME = /^(value|val|reading|wert|valeur|valor)$/;
const UNIT_NAME = /^(units?|uom|einheit)$/;
const NEVER_A_KEY = /^(status|stat|quality|flags?|comments?|notes?|remarks?)$/;

/** The columns that say which series a row of a long table belongs to. */
function findKeys(table: Table): Column[] {
  const mapped = table.options.columns?.key ?? table.options.columns?.zone;
  if (mapped) return [columnNamed(table, mapped, '--column')];
  const candidates = dataColumns(table).filter(({ kind }) => kind === 'text' || kind === 'number');
  const keys = candidates.filter(({ name }) => KEY_NAME.test(bareName(name)));
  const repeatsWith = (columns: Column[]): number => {
    const parts = [table.times.time, table.times.date, table.times.fraction?.column, ...columns];
    const identities = table.sample.map(({ cells }) =>
      parts.map((column) => column && cells[column.index]).join('\n'),
    );
    return identities.length - new Set(identities).size;
  };
  const variety = ({ index }: Column): number =>
    new Set(table.sample.map(({ cells }) => cells[index])).size;
  // A label that is new in every row is a row number, not a series.
  const isRowNumber = (column: Column): boolean =>
    column.kind === 'number' &&
    variety(column) > 1 &&
    variety(column) === table.sample.length &&
    (repeatsWith([]) === 0 || variety(table.times.time) > 3);
  const found = keys.filter((column) => !isRowNumber(column));
  for (const column of candidates) {
    const name = bareName(column.name);
    if (column.kind !== 'text' || found.includes(column)) continue;
    if (UNIT_NAME.test(name) || NEVER_A_KEY.test(name)) continue;
    if (repeatsWith([...found, column]) < repeatsWith(found) * 0.75) found.push(column);
  }
  return found.sort((a, b) => a.index - b.index);
}

function findValues(table: Table, keys: Column[]): Column[] {
  const holdsNumbers = ({ kind, name, title, unit }: Column): boolean => {
    if (kind === 'empty') return title !== '';
    if (kind !== 'text') return !isTemporal(kind);
    // A sensor that is out for the first rows has only words there.
    return unit !== null || !['other', 'status'].includes(quantityOf(name, unit));
  };
  const isIndex = ({ index, title }: Column): boolean =>
    index === 0 && title === '' && table.header.length > 0;
  const columns = dataColumns(table).filter(
    (column) => !keys.includes(column) && !isIndex(column) && holdsNumbers(column),
  );
  const value = columns.filter(({ stem }) => VALUE_NAME.test(bareName(stem)));
  if (columns.length === 0) {
    throw new InputError(`${table.file} has no column of numbers. ${columnList(table)}`);
  }
  return keys.length > 0 && value.length === 1 ? value : columns;
}

function keyOf(cells: string[], keys: Column[]): string {
  if (keys.length === 1) return cells[keys[0].index].trim();
  return keys.map(({ index }) => cells[index].trim()).join(' ');
}

/** Every series of a long table with its unit, which takes a pass: one may start anywhere. */
async function findSeries(
  table: Table,
  keys: Column[],
  width: number,
): Promise<Map<string, string>> {
  if (keys.length === 0) return new Map([['', '']]);
  const unitColumn = table.columns.find(({ name }) => UNIT_NAME.test(bareName(name)));
  const series = new Map<string, string>();
  for await (const rows of timedRows(table, [])) {
    for (const { line, cells } of rows) {
      const key = keyOf(cells, keys);
      const unit = unitColumn ? cells[unitColumn.index].trim() : '';
      const known = series.get(key);
      if (known === undefined || (known === '' && unit !== '')) {
        // A copy, since a slice of the line would keep the whole piece of the file in memory.
        series.set(Buffer.from(key).toString(), Buffer.from(unit).toString());
      } else if (unit !== '' && unit !== known) {
        const change = `from ${quoted(known)} to ${quoted(unit)}`;
        throw lineError(table.file, line, `the unit of ${quoted(key)} changes ${change}.`);
      }
      if (series.size * width > MAX_CHANNELS) {
        throw lineError(
          table.file,
          line,
          `more than the limit of ${counted(MAX_CHANNELS, 'channel')}. If ${quoted(keys[0].name)} ` +
            'does not name the series, give the column that does with --column key=NAME.',
        );
      }
    }
  }
  return series;
}

/** A wide or long table as series of channels. */
export async function tableSource(table: Table): Promise<Source> {
  const keys = findKeys(table);
  const values = findValues(table, keys);
  const found = await findSeries(table, keys, values.length);
  const seriesOf = new Map([...found.keys()].map((key, index) => [key, index]));
  const isKeyTheName =
    keys.length > 0 &&
    values.length === 1 &&
    (VALUE_NAME.test(bareName(values[0].stem)) || found.size > 1);
  const needsKey = found.size > 1 || keys.some(({ kind }) => kind === 'text');
  const described = [...found].flatMap(([key, written], series) =>
    values.map((column) => {
      const inRow = written === '' ? null : (parseUnit(written)?.symbol ?? written);
      const title = isKeyTheName ? parseTitle(key) : undefined;
      const name = title?.name ?? (needsKey ? `${key} ${column.name}`.trim() : column.name);
      const unit = (values.length === 1 ? inRow : null) ?? title?.unit ?? column.unit;
      const byColumn = quantityOf(column.name, unit);
      const quantity = byColumn === 'other' && title ? quantityOf(name, unit) : byColumn;
      return {
        name: name || column.name,
        unit,
        quantity,
        series,
        column,
        alias: title ? key : column.title,
      };
    }),
  );
  const names = distinct(described.map(({ name }) => name));
  const channels = described.map(({ unit, quantity, series, column, alias }, index) =>
    channelOf({ name: names[index], alias, unit, quantity, series, group: column.group }),
  );

  const clock = new TimeReader(table.times, table.numbers);
  table.sample.some(({ cells }) => clock.read(cells) === undefined);
  const originSeconds = clock.seconds || 0;

  async function* readings(wanted: number[]): AsyncGenerator<Reading[]> {
    const slots = [...found].map((): number[] => []);
    const picks = [...found].map((): number[] => []);
    const columns = [...new Set(wanted.map((channel) => described[channel].column))];
    const positions = new Map(columns.map((column, position) => [column, position]));
    for (const [slot, channel] of wanted.entries()) {
      const { series, column } = described[channel];
      slots[series].push(slot);
      picks[series].push(positions.get(column) ?? 0);
    }
    const last = new Float64Array(found.size).fill(NaN);
    for await (const rows of timedRows(table, columns)) {
      yield rows.map((row) => {
        const series = keys.length === 0 ? 0 : (seriesOf.get(keyOf(row.cells, keys)) ?? 0);
        refuseRepeatedHour(table, row, last[series]);
        last[series] = row.seconds;
        return {
          time: row.seconds - originSeconds + row.fraction,
          series,
          slots: slots[series],
          values: picks[series].map((position) => row.values[position]),
        };
      });
    }
  }

  const used = new Set([...keys, ...values]);
  return {
    file: table.file,
    format: keys.length > 0 && (found.size > 1 || isKeyTheName) ? 'long table' : 'wide table',
    channels,
    seriesCount: found.size,
    originSeconds,
    isDated: table.times.isDated,
    utcOffsetMinutes: clock.offsetSeconds / 60,
    otherColumns: dataColumns(table).flatMap((column) => (used.has(column) ? [] : [column.name])),
    readings,
  };
}
