import { counted } from '@sunkeel/contracts';
import { channelOf, MAX_CHANNELS, type Reading, type Source } from '../channels/source.js';
import { bareName, cleanLabel, distinct } from '../names.js';
import { parseTitle, parseUnit, quantityOf } from '../units.js';
import { lineError, quoted } from '../wording.js';
import { findKeys, findValues, UNIT_NAME, VALUE_NAME } from './column-roles.js';
import { MAX_NAME_LENGTH } from './header.js';
import type { Column } from './layout.js';
import { dataColumns, refuseRepeatedHour, type Table, timedRows } from './table.js';
import { TimeReader } from './time-reader.js';

function keyOf(cells: string[], keys: Column[]): string {
  if (keys.length === 1) return cleanLabel(cells[keys[0].index]);
  return keys.map(({ index }) => cleanLabel(cells[index])).join(' ');
}

/** Every series of a long table with its unit. This reads the whole file, as one may start anywhere. */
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
  const values = await findValues(table, keys);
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
      const title = isKeyTheName ? parseTitle(key.slice(0, MAX_NAME_LENGTH)) : undefined;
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
        valueColumn: title && column.name,
        alias: title ? key : column.title,
        group: column.group ?? (needsKey && !title ? key : undefined),
      };
    }),
  );
  const names = distinct(described.map(({ name }) => name));
  const channels = described.map(({ column, ...channel }, index) =>
    channelOf({
      ...channel,
      name: names[index],
      columnNumber: found.size > 1 ? undefined : column.index + 1,
    }),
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
    otherColumns: dataColumns(table).flatMap((column) =>
      used.has(column) || (column.kind === 'empty' && column.title === '') ? [] : [column.name],
    ),
    readings,
  };
}
