import { StreamDecoder } from '@sunkeel/c37118';
import { InputError } from '@sunkeel/contracts';
import { isPcap } from './capture/pcap.js';
import { isPcapng } from './capture/pcapng.js';
import { firstBytes } from './file-bytes.js';
import { markedEncoding } from './table/text.js';

export type CaptureFormat = 'raw frames' | 'pcap' | 'pcapng';

const OTHER_FORMATS: [hex: string, advice: string][] = [
  ['504b0304', 'an Excel workbook or a zip archive. Save or unpack the table as CSV'],
  ['d0cf11e0', 'an Excel workbook. Save the sheet as CSV'],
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

/** What a file is, by its content and never by its name. Formats that cannot be read are refused. */
export async function formatOf(file: string): Promise<CaptureFormat | 'text'> {
  const head = await firstBytes(file);
  if (isPcap(head)) return 'pcap';
  if (isPcapng(head)) return 'pcapng';
  const hex = head.toString('hex', 0, 8);
  const other = OTHER_FORMATS.find(([magic]) => hex.startsWith(magic));
  if (other) throw new InputError(`${file} is ${other[1]}.`);
  if (hasFrame(head)) return 'raw frames';
  if (markedEncoding(head)) return 'text';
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
