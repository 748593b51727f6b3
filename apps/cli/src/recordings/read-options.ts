import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ReadOptions } from '@sunkeel/recordings';
// Not through the library's index, which every command would then load in order to print its help.
import {
  COLUMN_ROLES,
  DATE_ORDERS,
  TIME_UNITS,
} from '../../../../libs/recordings/src/read-options.js';
import { parsePositive } from '../flags.js';
import { terminalReporter } from './terminal-reporter.js';

const DELIMITER_NAMES = new Map(
  Object.entries({ tab: '\t', '\\t': '\t', space: ' ', comma: ',', semicolon: ';' }),
);

/** The flags of `addReadOptions`, as commander parses them. */
interface ReadFlags extends Omit<
  ReadOptions,
  'columns' | 'units' | 'maxHoldSeconds' | 'stepSeconds'
> {
  column?: ReadOptions['columns'];
  unit?: ReadOptions['units'];
  maxHold?: number;
  step?: number;
}

function parseDelimiter(text: string): string {
  const delimiter = DELIMITER_NAMES.get(text) ?? text;
  if (/^[^"\r\n]$/.test(delimiter)) return delimiter;
  throw new InvalidArgumentError('Give one character, "tab" or "space".');
}

function addColumn(text: string, columns: object = {}): object {
  const [, role, name] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (COLUMN_ROLES.some((known) => known === role)) return { ...columns, [role]: name };
  throw new InvalidArgumentError(`Give ROLE=NAME, with a role of ${COLUMN_ROLES.join(', ')}.`);
}

function addUnit(text: string, units: object = {}): object {
  const [, name, unit] = /^(.+)=([^=]+)$/.exec(text) ?? [];
  if (name) return { ...units, [name]: unit };
  throw new InvalidArgumentError('Give NAME=UNIT, such as P=MW.');
}

/** Adds the flags for what a file leaves unclear. */
export function addReadOptions(command: Command): Command {
  const options = [
    new Option('--date-order <order>', 'how to read 03/04/2020').choices(DATE_ORDERS),
    new Option('--time-zone <zone>', 'of times that name none: America/Toronto, -05:00'),
    new Option('--time-unit <unit>', 'what a numeric time counts').choices(TIME_UNITS),
    new Option('--start-time <time>', 'the instant of time zero, for a file without dates'),
    new Option('--step <seconds>', 'between rows, for a table without times').argParser(
      parsePositive,
    ),
    new Option('--sheet <name>', 'of a workbook that has several'),
    new Option('--decimal-mark <mark>', 'how to read 1,234').choices(['point', 'comma']),
    new Option('--delimiter <character>', 'what separates the cells').argParser(parseDelimiter),
    new Option('--encoding <name>', 'the code page, such as windows-1251'),
    new Option(
      '--column <role=name>',
      `the column for ${COLUMN_ROLES.join(', ')} (repeatable)`,
    ).argParser(addColumn),
    new Option('--unit <name=unit>', "a column's unit (repeatable)").argParser(addUnit),
    new Option(
      '--missing <value>',
      'a value that means "none", such as -9999 (repeatable)',
    ).argParser((value: string, values: string[] = []) => [...values, value]),
    new Option('--max-hold <seconds>', 'the longest step between rows that is no gap').argParser(
      parsePositive,
    ),
    new Option('--skip-bad-rows', 'leave out rows that cannot be read, and count them'),
  ];
  const recordOptions = [
    new Option('--primary', 'convert secondary values to primary ones'),
    new Option('--waveforms <as>', 'read waveforms as their RMS or sample by sample').choices([
      'rms',
      'samples',
    ]),
  ];
  for (const option of options) command.addOption(option.helpGroup('Reading a table:'));
  for (const option of recordOptions)
    command.addOption(option.helpGroup('Reading a COMTRADE record:'));
  return command;
}

/** The reader's options from a command's flags, with warnings and progress on standard error. */
export function readOptionsOf(options: object): ReadOptions {
  const flags: ReadFlags = options;
  return {
    dateOrder: flags.dateOrder,
    timeZone: flags.timeZone,
    timeUnit: flags.timeUnit,
    startTime: flags.startTime,
    stepSeconds: flags.step,
    sheet: flags.sheet,
    primary: flags.primary,
    waveforms: flags.waveforms,
    decimalMark: flags.decimalMark,
    delimiter: flags.delimiter,
    encoding: flags.encoding,
    columns: flags.column,
    units: flags.unit,
    missing: flags.missing,
    maxHoldSeconds: flags.maxHold,
    skipBadRows: flags.skipBadRows,
    ...terminalReporter(),
  };
}
