import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { PhasorBlock } from '@sunkeel/contracts';
import { withLongLimit } from '../time-limit.js';

const FLOAT_BYTES = 4;

/** Little-endian, as blocks are stored and published. */
export function bytesOf(values: Float32Array): Buffer {
  const bytes = Buffer.allocUnsafe(values.length * FLOAT_BYTES);
  for (let n = 0; n < values.length; n++) bytes.writeFloatLE(values[n], n * FLOAT_BYTES);
  return bytes;
}

function valuesOf(bytes: Buffer, into: ArrayBuffer, at: number): Float32Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const values = new Float32Array(into, at, bytes.length / FLOAT_BYTES);
  for (let n = 0; n < values.length; n++) values[n] = view.getFloat32(n * FLOAT_BYTES, true);
  return values;
}

/** Phasor blocks, with times in Unix seconds. It is SQL because each statement takes whole arrays. */
@Injectable()
export class PhasorBlockRepository {
  constructor(private readonly source: DataSource) {}

  /** A terminal's record only grows at its end, so what a reader has once seen never changes. */
  async append(blocks: readonly PhasorBlock[]): Promise<void> {
    await this.source.query(
      `INSERT INTO phasor_blocks (terminal, second, frames, data)
       SELECT * FROM unnest($1::text[], $2::bigint[], $3::smallint[], $4::bytea[])
         AS given (terminal, second, frames, data)
       WHERE NOT EXISTS (
         SELECT FROM phasor_blocks b WHERE b.terminal = given.terminal AND b.second >= given.second)
       ON CONFLICT DO NOTHING`,
      [
        blocks.map(({ terminal }) => terminal),
        blocks.map(({ second }) => second),
        blocks.map(({ frames }) => frames),
        blocks.map(({ values }) => bytesOf(values)),
      ],
    );
  }

  /** The blocks that have frames, in order of time. `to` is not included. */
  async read(terminals: readonly string[], from: number, to: number): Promise<PhasorBlock[]> {
    const rows = await this.source.query<(Omit<PhasorBlock, 'values'> & { data: Buffer })[]>(
      `SELECT terminal, second::float8, frames, data FROM phasor_blocks
       WHERE terminal = ANY($1) AND second >= $2 AND second < $3 AND frames > 0 ORDER BY second`,
      [terminals, from, to],
    );
    // One buffer can be handed to a thread whole, and is given back to the system once it is dropped.
    const all = new ArrayBuffer(rows.reduce((sum, { data }) => sum + data.length, 0));
    let at = 0;
    return rows.map(({ data, ...block }) => {
      const values = valuesOf(data, all, at);
      at += data.length;
      return { ...block, values };
    });
  }

  /** The end of each terminal's record. One that has none is left out. */
  async ends(terminals: readonly string[]): Promise<Map<string, number>> {
    const rows = await this.source.query<{ id: string; last: number | null }[]>(
      `SELECT id, (SELECT max(second) FROM phasor_blocks WHERE terminal = id)::float8 AS last
       FROM unnest($1::text[]) AS id`,
      [terminals],
    );
    return new Map(rows.flatMap(({ id, last }) => (last === null ? [] : [[id, last + 1]])));
  }

  /** The first second at or after `from` in which any of the terminals has frames. */
  async firstFrames(terminals: readonly string[], from: number): Promise<number | null> {
    const [{ first }] = await this.source.query<{ first: number | null }[]>(
      `SELECT min((SELECT min(second) FROM phasor_blocks
         WHERE terminal = id AND second >= $2 AND frames > 0))::float8 AS first
       FROM unnest($1::text[]) AS id`,
      [terminals, from],
    );
    return first;
  }

  /** The time from which ages are counted: `now`, unless the latest block is older. 0 with none. */
  async presentSeconds(now: number): Promise<number> {
    const [{ latest }] = await this.source.query<{ latest: number | null }[]>(
      'SELECT max(second)::float8 AS latest FROM phasor_blocks',
    );
    return Math.min(now, latest ?? 0);
  }

  async prune(before: number): Promise<void> {
    await withLongLimit(this.source, (transaction) =>
      transaction.query('DELETE FROM phasor_blocks WHERE second < $1', [Math.floor(before)]),
    );
  }

  async removeAll(): Promise<void> {
    await this.source.query('DELETE FROM phasor_blocks');
  }
}
