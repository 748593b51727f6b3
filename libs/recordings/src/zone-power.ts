import { counted, InputError } from '@sunkeel/contracts';
import { openInput } from './files/file-format.js';
import { bareName, cleanLabel } from './names.js';
import type { ReadOptions } from './read-options.js';
import { type Column, columnList, columnNamed } from './table/layout.js';
import {
  dataColumns,
  openTable,
  refuseRepeatedHour,
  type Table,
  type TimedRow,
  timedRows,
} from './table/table.js';
import { splitStamp } from './table/stamps.js';
import { parseUnit, type Quantity } from './units.js';
import { lineError, listed, quoted } from './wording.js';

const MAX_ZONES = 10_000;

export interface ZonePowerRow {
  timeMs: number;
  zone: string;
  pKw: number | null;
  qKvar: number | null;
  batteryKw: number | null;
  pvKw: number | null;
  line: number;
}

const SPELLINGS = {
  zone: /^zone(id|name)?$/,
  p_kw: /^(p|power|(active|real)(power)?|p(total|net)|[km]?w)$/,
  q_kvar: /^(q|reactive(power)?|q(total|net)|[km]?var)$/,
  battery_kw: /^p?(battery|batt?|b?ess|storage)(p|power)?$/,
  pv_kw: /^p?(pv|solar)(p|power)?$/,
};
type Role = keyof typeof SPELLINGS;
const POWER_ROLES = ['p_kw', 'q_kvar', 'battery_kw', 'pv_kw'] as const;

function findColumn(table: Table, role: Role): Column | undefined {
  const mapped = table.options.columns?.[role];
  if (mapped) return columnNamed(table, mapped, `--column ${role}`);
  const taken = Object.values(table.options.columns ?? {}).map((name) =>
    columnNamed(table, name, '--column'),
  );
  // "Battery (%)" is the state of charge. It is passed over, not refused for its unit.
  const isOtherQuantity = ({ kind, unit }: Column): boolean =>
    (role === 'battery_kw' || role === 'pv_kw') &&
    (unit === null ? kind === 'text' : parseUnit(unit)?.quantity !== 'activePower');
  const found = dataColumns(table).filter(
    (column) =>
      !taken.includes(column) &&
      !isOtherQuantity(column) &&
      (SPELLINGS[role].test(bareName(column.stem)) || bareName(column.name) === bareName(role)),
  );
  if (found.length <= 1) return found[0];
  throw new InputError(
    `${table.file} has several columns that could be ${role}: ` +
      `${listed(found.map(({ name }) => name))}. Choose with --column ${role}=NAME.`,
  );
}

/** What a column's values are multiplied by to give kW or kvar. */
function scaleOf(table: Table, column: Column, role: Role): number {
  const [quantity, symbol]: [Quantity, string] =
    role === 'q_kvar' ? ['reactivePower', 'kvar'] : ['activePower', 'kW'];
  const isCalledKilo = table.options.columns?.[role] || bareName(column.name) === bareName(role);
  const written = column.unit ?? parseUnit(column.name)?.symbol ?? (isCalledKilo ? symbol : null);
  const unit = written === null ? undefined : parseUnit(written);
  if (unit?.quantity === quantity) return unit.scale / 1000;
  const problem =
    written === null ? 'names no unit' : `is in ${quoted(written)}, which is not a unit of ${role}`;
  throw new InputError(
    `${table.file}: the column ${quoted(column.name)} ${problem}. ` +
      `Give its unit, as in --unit ${quoted(`${column.name}=${symbol}`)}.`,
  );
}

function refuseLostSeconds({ file, times }: Table, { cells, line }: TimedRow): void {
  if (!times.time || !/^\d\d?:\d\d(?![:.,\d])/.test(splitStamp(cells[times.time.index].trim())[1]))
    return;
  throw lineError(
    file,
    line,
    'rows of one zone share a minute: the times have lost their seconds, as when a spreadsheet ' +
      'saves them. Export them with seconds.',
  );
}

/** The rows of a `time,zone,p_kw,q_kvar` table, in batches and in file order. */
export async function* readZonePower(
  file: string,
  options: ReadOptions = {},
): AsyncGenerator<ZonePowerRow[]> {
  const input = await openInput(file);
  if (input.format !== 'text' && input.format !== 'workbook') {
    const what = input.format === 'COMTRADE' ? 'a COMTRADE record' : 'binary';
    throw new InputError(`${file} is ${what}, not a table of time, zone, p_kw and q_kvar.`);
  }
  const table = await openTable(input, options);
  const zoneColumn = findColumn(table, 'zone');
  const powers = POWER_ROLES.map((role) => findColumn(table, role));
  const absent = Object.entries({ zone: zoneColumn, p_kw: powers[0], q_kvar: powers[1] }).flatMap(
    ([role, column]) => (column ? [] : [role]),
  );
  if (!zoneColumn || absent.length > 0) {
    const flags = absent.map((role) => `--column ${role}=NAME`).join(' ');
    throw new InputError(
      `${file} has no column for ${absent.join(', ')}. ${columnList(table)} Map them with ${flags}.`,
    );
  }
  const columns = powers.filter((column) => column !== undefined);
  let missing = 0;
  const [p, q, battery, pv] = powers.map((column, i) => {
    if (!column) return () => null;
    const position = columns.indexOf(column);
    const scale = scaleOf(table, column, POWER_ROLES[i]);
    return (values: number[]): number | null => {
      const value = scale < 1 ? values[position] / (1 / scale) : values[position] * scale;
      if (Number.isFinite(value)) return value;
      missing++;
      return null;
    };
  });

  const zones = new Map<string, { name: string; lastSeconds: number; repeats: number }>();
  for await (const rows of timedRows(table, columns)) {
    yield rows.map((row) => {
      const { line, values } = row;
      const written = cleanLabel(row.cells[zoneColumn.index]);
      let zone = zones.get(written);
      if (!zone) {
        if (written === '') throw lineError(file, line, 'the row names no zone.');
        if (zones.size >= MAX_ZONES) {
          throw lineError(file, line, `more than the limit of ${counted(MAX_ZONES, 'zone')}.`);
        }
        zone = { name: Buffer.from(written).toString(), lastSeconds: NaN, repeats: 0 };
        zones.set(zone.name, zone);
      }
      refuseRepeatedHour(table, row, zone.lastSeconds);
      zone.repeats = row.seconds === zone.lastSeconds ? zone.repeats + 1 : 0;
      if (zone.repeats === 2) refuseLostSeconds(table, row);
      zone.lastSeconds = row.seconds;
      return {
        timeMs: row.seconds * 1000 + Math.round(row.fraction * 1000),
        zone: zone.name,
        pKw: p(values),
        qKvar: q(values),
        batteryKw: battery(values),
        pvKw: pv(values),
        line,
      };
    });
  }
  if (missing > 0) options.onWarning?.(`${file} has ${counted(missing, 'missing value')}.`);
}
