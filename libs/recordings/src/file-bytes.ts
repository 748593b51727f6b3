import { type FileHandle, open, stat } from 'node:fs/promises';
import { createGunzip } from 'node:zlib';
import { InputError, messageOf } from '@sunkeel/contracts';
import type { ReadOptions } from './read-options.js';

const CHUNK_BYTES = 1 << 16;
const GZIP_MAGIC = 0x1f8b;
const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission to read it was denied',
};

async function openFile(file: string): Promise<{ handle: FileHandle; size: number }> {
  try {
    const stats = await stat(file);
    if (stats.isDirectory()) throw new Error('it is a folder');
    if (!stats.isFile()) throw new Error('it is a pipe or a device; save it as a file first');
    if (stats.size === 0) throw new Error('it is empty');
    return { handle: await open(file), size: stats.size };
  } catch (error) {
    const problem = FILE_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new InputError(`Cannot read ${file}: ${problem}.`);
  }
}

/** A file's bytes in pieces, unpacked if it is gzipped. */
export async function* fileBytes(file: string, options: ReadOptions): AsyncGenerator<Buffer> {
  const { handle, size } = await openFile(file);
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
    throw new InputError(`${file} is a damaged gzip file: ${messageOf(error)}.`);
  } finally {
    stored.destroy();
    options.onProgress?.(size, size);
  }
}

export async function firstBytes(file: string): Promise<Buffer> {
  for await (const chunk of fileBytes(file, {})) return chunk;
  throw new InputError(`Cannot read ${file}: it is empty.`);
}
