import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { crc32 } from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { counted, InputError, messageOf, printable } from '@sunkeel/contracts';
import type { ReadOptions } from '../read-options.js';
import { listed, megabytes } from '../wording.js';
import { type InputFile, isSibling } from './input-file.js';

const MAX_ENTRIES = 1000;
const MAX_UNPACKED_BYTES = 1e9;
/** What comes along with data: hidden files, notes, pictures, and a COMTRADE record's free text. */
const NOT_DATA =
  /(^|\/)(\.[^/]*|~\$[^/]*|thumbs\.db|desktop\.ini|(read_?me|licen[cs]e|copying|notes?|metadata)(\.\w+)?)$|(^|\/)__MACOSX\/|\.(md|pdf|docx?|html?|json|png|jpe?g|hdr|inf|rio)$/i;

/** The files that hold data. A COMTRADE record counts once, by its .cfg. */
export function dataFileNames(names: string[]): string[] {
  const configs = names.filter((name) => /\.cfg(\.gz)?$/i.test(name));
  return names.filter(
    (name) => !NOT_DATA.test(name) && !configs.some((config) => isSibling(config, name, 'dat')),
  );
}

/** A zip archive on disk or in memory. Nothing is ever unpacked to disk. */
export class ZipArchive {
  private constructor(
    private readonly name: string,
    private readonly content: string | Buffer,
    private readonly entries: Map<string, Entry>,
  ) {}

  /** Reads the archive's directory. `content` is a path or the archive's bytes. */
  static async open(name: string, content: string | Buffer): Promise<ZipArchive> {
    const { getFileNameLowLevel } = await import('yauzl');
    const entries = new Map<string, Entry>();
    const zip = await openZip(name, content);
    try {
      if (zip.entryCount > MAX_ENTRIES) {
        throw new InputError(
          `${name} holds more than the limit of ${counted(MAX_ENTRIES, 'file')}.`,
        );
      }
      for await (const entry of zip.eachEntry()) {
        const { generalPurposeBitFlag: flags, fileNameRaw, extraFields } = entry;
        const path = getFileNameLowLevel(flags, fileNameRaw, extraFields, false);
        if (entries.has(path)) throw new Error('two of its files have the same name');
        if (!path.endsWith('/')) entries.set(path, entry);
      }
    } catch (error) {
      throw damaged(name, error);
    } finally {
      zip.close();
    }
    return new ZipArchive(name, content, entries);
  }

  get names(): string[] {
    return [...this.entries.keys()];
  }

  /** As the directory states it. A file that unpacks to more is refused as it is read. */
  get unpackedBytes(): number {
    return [...this.entries.values()].reduce((sum, entry) => sum + entry.uncompressedSize, 0);
  }

  /** Whether it is an .xlsx, .xlsm or .xlsb file. */
  get isWorkbook(): boolean {
    return this.names.some((path) => /^xl\/workbook\.(xml|bin)$/i.test(path));
  }

  /** The one table, capture or COMTRADE record that it holds. */
  onlyDataFile(): InputFile {
    const { name, unpackedBytes } = this;
    if (this.entries.has('mimetype') && this.entries.has('content.xml')) {
      throw new InputError(`${name} is an OpenDocument file. Save it as .xlsx or CSV.`);
    }
    if (unpackedBytes > MAX_UNPACKED_BYTES) {
      throw new InputError(
        `${name} unpacks to ${megabytes(unpackedBytes)}, more than the limit of ` +
          `${megabytes(MAX_UNPACKED_BYTES)} for an archive. Unpack it first.`,
      );
    }
    const found = dataFileNames(this.names);
    if (found.length === 1) return this.file(found[0]);
    throw new InputError(
      found.length === 0
        ? `${name} is a zip archive with no table or record in it.`
        : `${name} holds ${counted(found.length, 'file')}: ${listed(found)}. An archive may hold ` +
            'one table or record, so unpack it. A study takes the whole folder.',
    );
  }

  /** Reads every file through, to test its stated size and checksum. */
  async verify(): Promise<void> {
    for (const path of this.names) await finished(Readable.from(this.bytesOf(path, {})).resume());
  }

  private file(path: string): InputFile {
    return {
      name: `${printable(path)} in ${this.name}`,
      bytes: (options) => this.bytesOf(path, options),
      sibling: (extension) => {
        const found = this.names.find((other) => isSibling(path, other, extension));
        return Promise.resolve(found === undefined ? undefined : this.file(found));
      },
    };
  }

  private async *bytesOf(path: string, options: ReadOptions): AsyncGenerator<Buffer> {
    const entry = this.entries.get(path) as Entry;
    if (!entry.canDecodeFileData()) {
      const problem = entry.isEncrypted() ? 'has a password' : 'uses a rare kind of compression';
      throw new InputError(`${this.name} ${problem}. Unpack it first.`);
    }
    const size = entry.uncompressedSize;
    const zip = await openZip(this.name, this.content);
    try {
      let read = 0;
      let checksum = 0;
      for await (const chunk of await zip.openReadStreamPromise(entry)) {
        const bytes = chunk as Buffer;
        checksum = crc32(bytes, checksum);
        read += bytes.length;
        if (read === size && checksum !== entry.crc32) throw new Error('its checksum is wrong');
        options.onProgress?.(Math.min(read, size - 1), size);
        yield bytes;
      }
    } catch (error) {
      throw damaged(this.name, error);
    } finally {
      zip.close();
      options.onProgress?.(size, size);
    }
  }
}

async function openZip(name: string, content: string | Buffer): Promise<ZipFile> {
  const { fromBufferPromise, openPromise } = await import('yauzl');
  // Decoding names would also refuse absolute paths, which do no harm where nothing is written.
  const options = { autoClose: false, decodeStrings: false };
  const opening =
    typeof content === 'string'
      ? openPromise(content, options)
      : fromBufferPromise(content, options);
  return opening.catch((error: unknown) => {
    throw damaged(name, error);
  });
}

function damaged(name: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const problem = messageOf(error).replace(/\.$/, '');
  return new InputError(`${name} is a damaged zip archive or Excel workbook: ${problem}.`);
}
