import { type FileHandle, open, readdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { createGunzip } from 'node:zlib';
import { InputError, messageOf } from '@sunkeel/contracts';
import type { ReadOptions } from '../read-options.js';

const CHUNK_BYTES = 1 << 16;
const GZIP_MAGIC = 0x1f8b;
const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission to read it was denied',
};

/** A file on disk or in a zip archive. */
export interface InputFile {
  /** What messages call it. */
  name: string;
  /** One pass over its content, in pieces. */
  bytes(options: ReadOptions): AsyncGenerator<Buffer>;
  /** The file beside it that has the same name and this extension, such as "dat". */
  sibling(extension: string): Promise<InputFile | undefined>;
}

/** Whether `other` is `name` with another extension, whatever the case. Either may be gzipped. */
export function isSibling(name: string, other: string, extension: string): boolean {
  const plain = (text: string): string => text.toLowerCase().replace(/\.gz$/, '');
  return plain(other) === `${plain(name).replace(/\.[^./]*$/, '')}.${extension}`;
}

export function unreadable(path: string, error: unknown): InputError {
  const problem = FILE_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
  return new InputError(`Cannot read ${path}: ${problem}.`);
}

async function openFile(path: string): Promise<{ handle: FileHandle; size: number }> {
  try {
    const stats = await stat(path);
    if (stats.isDirectory()) throw new Error('it is a folder');
    if (!stats.isFile()) throw new Error('it is a pipe or a device; save it as a file first');
    if (stats.size === 0) throw new Error('it is empty');
    return { handle: await open(path), size: stats.size };
  } catch (error) {
    throw unreadable(path, error);
  }
}

async function* diskBytes(path: string, options: ReadOptions): AsyncGenerator<Buffer> {
  const { handle, size } = await openFile(path);
  const { buffer: magic } = await handle.read(Buffer.alloc(2), 0, 2, 0);
  const stored = handle.createReadStream({ start: 0, end: size - 1, highWaterMark: CHUNK_BYTES });
  const unpacked =
    magic.readUInt16BE(0) === GZIP_MAGIC ? createGunzip({ chunkSize: CHUNK_BYTES }) : undefined;
  if (unpacked) stored.on('error', (error) => unpacked.destroy(error)).pipe(unpacked);
  try {
    for await (const chunk of unpacked ?? stored) {
      options.onProgress?.(Math.min(stored.bytesRead, size - 1), size);
      yield chunk as Buffer;
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    throw new InputError(`${path} is a damaged gzip file: ${messageOf(error)}.`);
  } finally {
    stored.destroy();
    options.onProgress?.(size, size);
  }
}

/** A file on disk, unpacked as it is read if it is gzipped. */
export function diskFile(path: string): InputFile {
  return {
    name: path,
    bytes: (options) => diskBytes(path, options),
    async sibling(extension) {
      const names = await readdir(dirname(path)).catch(() => []);
      const found = names.find((name) => isSibling(basename(path), name, extension));
      return found === undefined ? undefined : diskFile(join(dirname(path), found));
    },
  };
}

/** The start of a file: at least `count` bytes, or all that it has. */
export async function firstBytes(file: InputFile, count = CHUNK_BYTES): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of file.bytes({})) {
    chunks.push(chunk);
    if ((length += chunk.length) >= count) break;
  }
  if (length === 0) throw new InputError(`Cannot read ${file.name}: it is empty.`);
  return Buffer.concat(chunks);
}

/** The bytes of a file from `start` up to `end`, as a file of their own. */
export function filePart(file: InputFile, start: number, end = Infinity): InputFile {
  async function* bytes(options: ReadOptions): AsyncGenerator<Buffer> {
    let at = 0;
    for await (const chunk of file.bytes(options)) {
      if (at + chunk.length > start) yield chunk.subarray(Math.max(0, start - at), end - at);
      if ((at += chunk.length) >= end) return;
    }
  }
  return { ...file, bytes };
}
