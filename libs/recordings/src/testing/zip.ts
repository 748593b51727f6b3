import { crc32, deflateRawSync } from 'node:zlib';

function fields(...values: [bytes: 2 | 4, value: number][]): Buffer {
  return Buffer.concat(
    values.map(([bytes, value]) => {
      const field = Buffer.alloc(bytes);
      field.writeUIntLE(value, 0, bytes);
      return field;
    }),
  );
}

/** A zip archive, laid out by PKWARE's APPNOTE. `stated` puts untrue values in its directory. */
export function zipOf(
  files: Record<string, string | Buffer>,
  stated: { size?: number; checksum?: number; flags?: number } = {},
): Buffer {
  const parts: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const [name, plain] = [Buffer.from(path), Buffer.from(content)];
    const packed = deflateRawSync(plain);
    const shared = Buffer.concat([
      fields([2, 20], [2, stated.flags ?? 0], [2, 8], [4, 0], [4, stated.checksum ?? crc32(plain)]),
      fields([4, packed.length], [4, stated.size ?? plain.length], [2, name.length], [2, 0]),
    ]);
    const place = fields([2, 0], [2, 0], [2, 0], [4, 0], [4, offset]);
    directory.push(Buffer.concat([fields([4, 0x02014b50], [2, 20]), shared, place, name]));
    parts.push(Buffer.concat([fields([4, 0x04034b50]), shared, name, packed]));
    offset += parts[parts.length - 1].length;
  }
  const { length } = directory;
  const listing = Buffer.concat(directory);
  const end = fields(
    [4, 0x06054b50],
    [4, 0],
    [2, length],
    [2, length],
    [4, listing.length],
    [4, offset],
    [2, 0],
  );
  return Buffer.concat([...parts, listing, end]);
}
