import { open } from 'node:fs/promises';
import { StreamDecoder } from '@sunkeel/c37118';
import { InputError } from '@sunkeel/contracts';
import { isPcap } from '../capture/pcap.js';
import { isPcapng } from '../capture/pcapng.js';
import { markedEncoding } from '../table/text.js';
import { diskFile, firstBytes, type InputFile } from './input-file.js';
import { ZipArchive } from './zip.js';

export type CaptureFormat = 'raw frames' | 'pcap' | 'pcapng';
export type FileFormat = CaptureFormat | 'text' | 'workbook' | 'COMTRADE';

export interface Input {
  /** Of a COMTRADE record, the .cfg or the .cff. */
  file: InputFile;
  format: FileFormat;
}

const ZIP_MAGIC = /^504b(0304|0506)/;
const XLS_MAGIC = /^d0cf11e0/;
/** A .cff's first marker, or a .cfg's second line, which counts the channels: "12,8A,4D". */
const COMTRADE_START =
  /^[^\r\n]{0,4}-+ *file type *: *cfg|^[^\r\n]*[\r\n]+([^\r\n]+[\r\n]+)?[ \t]*\d+ *, *\d+ *A *, *\d+ *D[ ,\t]*[\r\n]/i;
const OTHER_FORMATS: [hex: string, advice: string][] = [
  ['50415231', 'a Parquet file. Export it as CSV'],
  ['89484446', 'an HDF5 file. Export it as CSV'],
  ['4d41544c414220', 'a MATLAB file. Export it as CSV'],
  ['25504446', 'a PDF document, not a recording'],
  ['28b52ffd', 'compressed with zstd. Unpack it first'],
  ['fd377a585a', 'compressed with xz. Unpack it first'],
  ['377abcaf', 'a 7-Zip archive. Unpack it first'],
];
/** 1985, in seconds from 1900. */
const EARLIEST_1344_SECONDS = 2_682_374_400;

/** IEEE 1344 has no sync byte: a frame starts with seconds from 1900 and has its length at byte 6. */
function isIeee1344(head: Buffer): boolean {
  let at = 0;
  for (let frame = 0; frame < 3; frame++) {
    if (at + 8 > head.length) return false;
    const seconds = head.readUInt32BE(at);
    const length = head.readUInt16BE(at + 6) & 0x07ff;
    const isNearFirst = Math.abs(seconds - head.readUInt32BE(0)) <= 3600;
    if (seconds < EARLIEST_1344_SECONDS || !isNearFirst || length < 10) return false;
    at += length;
  }
  return true;
}

function hasFrame(head: Buffer): boolean {
  let found = false;
  const decoder = new StreamDecoder({ onFrame: () => (found = true) });
  decoder.push(head);
  decoder.flush();
  return found;
}

function isComtrade(head: Buffer): boolean {
  return COMTRADE_START.test(head.toString('latin1', 0, 2000).replaceAll('\0', ''));
}

/** What a file is, by its content. Formats that cannot be read are refused. */
function formatOf(file: string, head: Buffer): FileFormat {
  if (isPcap(head)) return 'pcap';
  if (isPcapng(head)) return 'pcapng';
  const hex = head.toString('hex', 0, 8);
  const other = OTHER_FORMATS.find(([magic]) => hex.startsWith(magic));
  if (other) throw new InputError(`${file} is ${other[1]}.`);
  if (ZIP_MAGIC.test(hex) || XLS_MAGIC.test(hex)) return 'workbook';
  // Portals often write Excel 2003's XML and call it .xls.
  if (/^\W*<\?xml[^]*<Workbook\b/.test(head.toString('utf8', 0, 1000))) return 'workbook';
  if (isComtrade(head)) return 'COMTRADE';
  if (hasFrame(head)) return 'raw frames';
  if (markedEncoding(head)) return 'text';
  if (/\.dat$/i.test(file) && /^0[01]000000/.test(hex)) {
    throw new InputError(
      `${file} looks like COMTRADE data, but no .cfg of that name is beside it.`,
    );
  }
  if (isIeee1344(head)) {
    throw new InputError(
      `${file} is an IEEE 1344 capture, the protocol that C37.118 replaced: its frames start ` +
        'with a time, not with the sync byte 0xAA. Set the device to IEEE C37.118 and capture again.',
    );
  }
  const start = head.subarray(0, 4096);
  const controlBytes = start.filter((byte) => byte < 9).length;
  return controlBytes > start.length * 0.02 ? 'raw frames' : 'text';
}

async function isZipOnDisk(path: string): Promise<boolean> {
  const handle = await open(path);
  const { buffer } = await handle.read(Buffer.alloc(4), 0, 4, 0).finally(() => handle.close());
  return ZIP_MAGIC.test(buffer.toString('hex'));
}

/** Finds what to read at a path: the file, the one in its archive, or the .cfg of a .dat. */
export async function openInput(path: string): Promise<Input> {
  let file = diskFile(path);
  let head = await firstBytes(file);
  if (await isZipOnDisk(path)) {
    const archive = await ZipArchive.open(path, path);
    if (archive.isWorkbook) return { file, format: 'workbook' };
    file = archive.onlyDataFile();
    head = await firstBytes(file);
  }
  const config = /\.dat(\.gz)?$/i.test(path) ? await file.sibling('cfg') : undefined;
  if (config && (await firstBytes(config).then(isComtrade, () => false))) {
    return { file: config, format: 'COMTRADE' };
  }
  return { file, format: formatOf(file.name, head) };
}

export function isCapture(format: FileFormat): format is CaptureFormat {
  return format === 'raw frames' || format === 'pcap' || format === 'pcapng';
}
