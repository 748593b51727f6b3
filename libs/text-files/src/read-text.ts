import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { InputError, messageOf } from '@sunkeel/contracts';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
};

/** UTF-8, or UTF-16 as Windows editors save it. Anything else is read as `otherwise`. */
export function readText(file: string, otherwise = 'utf-8'): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new InputError(`Cannot read ${file}: ${cause}.`);
  }
  const encoding = encodingOf(bytes);
  return new TextDecoder(encoding === 'utf-8' && !isUtf8(bytes) ? otherwise : encoding)
    .decode(bytes)
    .replace(/\r\n?/g, '\n');
}

/** Without a byte-order mark, the first character is ASCII, so one of its two bytes is 0. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}
