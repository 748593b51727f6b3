import { isAscii } from 'node:buffer';
import { InputError } from '@sunkeel/contracts';
import type { InputFile } from '../files/input-file.js';
import type { ReadOptions } from '../read-options.js';
import { quoted } from '../wording.js';

const FALLBACK_CODE_PAGE = 'windows-1252';
const BYTE_ORDER_MARKS: [hex: string, encoding: string][] = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
  ['efbbbf', 'utf-8'],
];

type Decode = (bytes: Buffer) => string;

/** The encoding that the first bytes show, by a byte-order mark or by the zeros of UTF-16. */
export function markedEncoding(head: Buffer): string | undefined {
  const hex = head.toString('hex', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => hex.startsWith(mark));
  if (marked) return marked[1];
  const zeros = [...head.subarray(0, 16)].map((byte) => (byte === 0 ? '0' : 'x')).join('');
  if (zeros === 'x0'.repeat(8)) return 'utf-16le';
  return zeros === '0x'.repeat(8) ? 'utf-16be' : undefined;
}

async function decoderFor(encoding: string): Promise<Decode> {
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw new InputError(
      `--encoding ${quoted(encoding)} is unknown. Examples: utf-8, utf-16le, windows-1251, gbk.`,
    );
  }
  const decoder = iconv.getDecoder(encoding);
  return (bytes) => decoder.write(bytes);
}

function isUtf8Start(bytes: Buffer): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes, { stream: true });
    return true;
  } catch {
    return false;
  }
}

/** A file as text. Without a byte-order mark, the first bytes beyond ASCII decide the encoding. */
export async function* fileText(file: InputFile, options: ReadOptions): AsyncGenerator<string> {
  let decode: Decode | undefined;
  let isFirst = true;
  let held: Buffer | undefined;
  for await (const chunk of file.bytes(options)) {
    const bytes: Buffer = held ? Buffer.concat([held, chunk]) : chunk;
    held = undefined;
    if (isFirst) {
      isFirst = false;
      const encoding = markedEncoding(bytes) ?? options.encoding;
      if (encoding) decode = await decoderFor(encoding);
    }
    if (!decode && !isAscii(bytes)) {
      // The last bytes of a piece may be half a character, so the decision waits for the next piece.
      if (chunk === bytes && bytes.length > 1024 && isAscii(bytes.subarray(0, -3))) {
        held = bytes;
        continue;
      }
      decode = await unmarkedDecoder(file.name, bytes, options);
    }
    yield decode ? decode(bytes) : bytes.toString('latin1');
  }
  if (held) yield (await unmarkedDecoder(file.name, held, options))(held);
}

function unmarkedDecoder(file: string, bytes: Buffer, options: ReadOptions): Promise<Decode> {
  if (isUtf8Start(bytes)) return decoderFor('utf-8');
  options.onWarning?.(
    `${file} is not UTF-8, so it was read as ${FALLBACK_CODE_PAGE}. ` +
      'If names look wrong, give its code page with --encoding.',
  );
  return decoderFor(FALLBACK_CODE_PAGE);
}
