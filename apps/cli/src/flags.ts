import { type Command, InvalidArgumentError, Option } from 'commander';
import { idSchema } from '@sunkeel/contracts';

export const DEFAULT_DATA_DIR = '.sunkeel/data';

export interface TwinFlags {
  feeder?: string;
  site?: string;
}

export function addTwinOptions(command: Command): Command {
  return command
    .option('--feeder <file.dss>', 'an OpenDSS model (default: the built-in feeder)')
    .option('--site <file>', 'a placement file: where the zones, DERs and PMUs are on that feeder');
}

export function derFileOption(): Option {
  return new Option(
    '--der-file <file>',
    'YAML with one "der" as in the site file: the ratings and rules of every zone',
  );
}

export function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Give a port from 0 to 65535.');
}

export function parseId(text: string): string {
  const { error } = idSchema.safeParse(text);
  if (error) throw new InvalidArgumentError(`It ${error.issues[0].message}.`);
  return text;
}

export function parseList(text: string): string[] {
  const names = text.split(',').map((name) => name.trim());
  if (names.includes('')) throw new InvalidArgumentError('Give names with commas between them.');
  return names;
}

export function parseSeed(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number of up to nine digits.');
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

export function parsePositive(text: string): number {
  const value = Number(text);
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError('Give a number above 0.');
}
