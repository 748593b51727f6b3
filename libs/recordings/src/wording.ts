import { InputError, printable } from '@sunkeel/contracts';

const MAX_QUOTED_LENGTH = 60;
const MAX_LISTED = 40;

export function quoted(text: string): string {
  const short = text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text;
  return `"${printable(short)}"`;
}

export function listed(names: string[]): string {
  const rest = names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : '';
  return names.slice(0, MAX_LISTED).map(quoted).join(', ') + rest;
}

export function lineError(file: string, line: number, problem: string): InputError {
  return new InputError(`${file}, line ${line}: ${problem}`);
}

export function megabytes(bytes: number): string {
  return `${Math.ceil(bytes / 1e6).toLocaleString('en-US')} MB`;
}

/** To four digits, for a message. */
export function rounded(value: number): string {
  return String(Number(value.toPrecision(4)));
}
