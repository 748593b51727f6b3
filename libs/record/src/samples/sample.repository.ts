import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { floorTo, type ZoneSample } from '@sunkeel/contracts';
import { ServiceContext } from '@sunkeel/platform';
import { prepared } from '../prepared.js';
import { unpackRows } from './block-codec.js';
import { type DueBlock, dueBlocks, packBlock } from './sample-packing.js';
import {
  BLOCK_MS,
  FURTHER_COLUMNS,
  type Place,
  QUALITIES,
  sampleOf,
  STORED_SAMPLE,
  type StoredSample,
  VALUE_COLUMNS,
  valuesOf,
} from './sample-rows.js';

const SCAN_PAGE = 6000;
/** About the most samples of a feeder that one query brings, well within its time limit. */
const FEEDER_PAGE = 30_000;

export interface SampleRange {
  feeder: string;
  /** Without it, every zone of the feeder. */
  zone?: string;
  fromMs?: number;
  /** Not included. */
  toMs?: number;
  limit?: number;
  newestFirst?: boolean;
}

type Span = Required<Omit<SampleRange, 'zone'>> & { zone: string | null };

const OF_ZONES = 'z.feeder = $1 AND ($2::text IS NULL OR z.zone = $2)';

function timestamp(timeMs: number): Date | string {
  return Number.isFinite(timeMs) ? new Date(timeMs) : String(timeMs);
}

/** As Postgres writes an array of numbers. The driver would quote and escape each. */
function arrayOf(values: readonly (number | null | undefined)[]): string {
  return `{${JSON.stringify(values).slice(1, -1)}}`;
}

/**
 * Zone samples: a row each at first, packed into blocks later. A sample is never overwritten.
 * It is SQL throughout, because thousands of samples pass each second.
 */
@Injectable()
export class SampleRepository {
  private keys: Map<string, number> | undefined;

  constructor(
    private readonly source: DataSource,
    private readonly context: ServiceContext,
  ) {}

  /**
   * Gives back the samples that were new, in order of time and exactly as a later read gives
   * them (to the watt). Publishing those makes a replay from Postgres equal the live run.
   */
  async append(samples: readonly ZoneSample[]): Promise<ZoneSample[]> {
    const keys = await this.keysOf(samples);
    const rows = samples.map(valuesOf);
    const further = rows.some((row) => row.length > VALUE_COLUMNS.length);
    const columns = further ? [...VALUE_COLUMNS, ...FURTHER_COLUMNS] : VALUE_COLUMNS;
    const arrays = columns.map((_, n) => `$${n + 3}::int[]`).join(', ');
    // The answer names only the repeats, which are rare, so that it costs next to nothing to read.
    const repeats = await prepared<{ n: number }>(
      this.source,
      `WITH given AS (
         SELECT to_timestamp(ms / 1000) AS time, * FROM unnest($1::float8[], $2::int[], ${arrays})
           WITH ORDINALITY AS given (ms, zone_key, ${columns}, n)),
       stored AS (
         INSERT INTO samples (time, zone_key, ${columns})
         SELECT time, zone_key, ${columns} FROM given ORDER BY n
         ON CONFLICT DO NOTHING RETURNING time, zone_key)
       SELECT n::int - 1 AS n FROM given WHERE (time, zone_key) NOT IN (SELECT * FROM stored)`,
      [
        samples.map(({ timeMs }) => timeMs),
        keys,
        ...columns.map((_, n) => rows.map((row) => row[n])),
      ].map(arrayOf),
    );
    const repeated = new Set(repeats.map(({ n }) => n));
    return samples
      .flatMap((sample, n) => (repeated.has(n) ? [] : sampleOf(sample, sample.timeMs, rows[n])))
      .sort((a, b) => a.timeMs - b.timeMs);
  }

  /** Records that detection went on without these samples, so that a replay does too. */
  async markLate(samples: readonly ZoneSample[]): Promise<void> {
    await this.source.query(
      `UPDATE samples SET quality = $1 FROM unnest($2::int[], $3::timestamptz[]) AS late (key, at)
       WHERE zone_key = key AND time = at`,
      [
        QUALITIES.indexOf('late'),
        await this.keysOf(samples),
        samples.map(({ timeMs }) => new Date(timeMs)),
      ],
    );
  }

  /** In order of time. */
  async read(range: SampleRange): Promise<ZoneSample[]> {
    const {
      feeder,
      zone = null,
      fromMs = -Infinity,
      toMs = Infinity,
      limit = Infinity,
      newestFirst = false,
    } = range;
    const span = { feeder, zone, fromMs, toMs, limit, newestFirst };
    // Rows come first: one that is packed meanwhile is then seen twice, and never missed.
    const rows = await this.readRows(span);
    const lastMs = rows.length === limit ? rows.at(-1)!.timeMs : null;
    const rest =
      lastMs === null
        ? span
        : { ...span, ...(newestFirst ? { fromMs: lastMs } : { toMs: lastMs + 1 }) };
    const packed = await this.readBlocks(rest);
    if (packed.length === 0) return rows;
    const distinct =
      rows.length === 0
        ? packed
        : new Map(
            [...rows, ...packed].map((each) => [`${each.zone} ${each.timeMs}`, each]),
          ).values();
    return [...distinct]
      .sort((a, b) => (newestFirst ? b.timeMs - a.timeMs : a.timeMs - b.timeMs))
      .slice(0, limit);
  }

  /** One zone's samples in order of time, a page at a time. */
  async *scan(place: Place, fromMs: number, toMs: number): AsyncGenerator<ZoneSample[]> {
    for (let nextMs = fromMs; ;) {
      const page = await this.read({ ...place, fromMs: nextMs, toMs, limit: SCAN_PAGE });
      yield page;
      if (page.length < SCAN_PAGE) return;
      nextMs = page.at(-1)!.timeMs + 1;
    }
  }

  /** All the zones' samples in order of time, a block or a part of one at once. No page is empty. */
  async *scanFeeder(
    feeder: string,
    fromMs: number,
    toMs: number,
    zone?: string,
  ): AsyncGenerator<ZoneSample[]> {
    const { zones, detection } = this.context.site.feeders.find(({ id }) => id === feeder)!;
    const perSecond = (zone ? 1 : zones.length) / detection.reportingSeconds;
    const pageMs = 1000 * Math.ceil(FEEDER_PAGE / perSecond);
    for (let startMs = fromMs; startMs < toMs;) {
      const endMs = Math.min(floorTo(startMs, BLOCK_MS) + BLOCK_MS, startMs + pageMs, toMs);
      const page = await this.read({ feeder, zone, fromMs: startMs, toMs: endMs });
      if (page.length > 0) yield page;
      startMs =
        page.length > 0 || endMs === toMs ? endMs : ((await this.firstMs(feeder, endMs)) ?? toMs);
    }
  }

  /** The time of each feeder's latest sample, by the feeder's id. That one is never packed. */
  async latestTimes(): Promise<Map<string, Date | null>> {
    const rows = await this.source.query<{ feeder: string; time: Date | null }[]>(
      `SELECT feeder, max((SELECT max(time) FROM samples WHERE zone_key = key)) AS time
       FROM zones GROUP BY feeder`,
    );
    return new Map(rows.map(({ feeder, time }) => [feeder, time]));
  }

  /** The time of the site's latest measured sample among those not yet packed. */
  async latestMeasuredMs(): Promise<number | null> {
    const [{ time }] = await this.source.query<{ time: Date | null }[]>(
      `SELECT max((SELECT max(time) FROM samples WHERE zone_key = key AND p_w IS NOT NULL)) AS time
       FROM zones`,
    );
    return time?.getTime() ?? null;
  }

  /** The time of the feeder's latest sample that has power or telemetry, among those not yet packed. */
  async latestKnownMs(feeder: string): Promise<number | null> {
    const [{ time }] = await this.source.query<{ time: Date | null }[]>(
      `SELECT max((SELECT max(time) FROM samples
         WHERE zone_key = key AND (p_w IS NOT NULL OR pv_w IS NOT NULL))) AS time
       FROM zones WHERE feeder = $1`,
      [feeder],
    );
    return time?.getTime() ?? null;
  }

  /** The time of the feeder's first sample from `fromMs` on. */
  async firstMs(feeder: string, fromMs = -Infinity): Promise<number | null> {
    const [{ time }] = await this.source.query<{ time: Date | null }[]>(
      `SELECT min((SELECT min(time) FROM samples WHERE zone_key = key AND time >= $2)) AS time
       FROM zones WHERE feeder = $1`,
      [feeder, timestamp(fromMs)],
    );
    const rowMs = time?.getTime() ?? Infinity;
    const span = { feeder, zone: null, fromMs, toMs: rowMs, limit: 1, newestFirst: false };
    const packed = await this.readBlocks(span);
    const firstMs = packed.reduce((least, { timeMs }) => Math.min(least, timeMs), rowMs);
    return Number.isFinite(firstMs) ? firstMs : null;
  }

  /** The blocks whose samples are old enough to be packed. */
  dueBlocks(): Promise<DueBlock[]> {
    return dueBlocks(this.source);
  }

  /** Packs the block, and drops its zone's blocks that are past the site's retention. */
  pack(block: DueBlock): Promise<void> {
    const { sampleDays } = this.context.site.retention;
    return this.source.transaction((transaction) => packBlock(transaction, block, sampleDays));
  }

  private async readRows({
    feeder,
    zone,
    fromMs,
    toMs,
    limit,
    newestFirst,
  }: Span): Promise<ZoneSample[]> {
    const order = newestFirst ? 'DESC' : 'ASC';
    const rows = await this.source.query<(StoredSample & Place)[]>(
      `SELECT feeder, zone, ${STORED_SAMPLE} FROM zones z CROSS JOIN LATERAL (
         SELECT * FROM samples WHERE zone_key = z.key AND time >= $3 AND time < $4
         ORDER BY time ${order} LIMIT $5) s
       WHERE ${OF_ZONES} ORDER BY time ${order}, zone_key LIMIT $5`,
      [feeder, zone, timestamp(fromMs), timestamp(toMs), Number.isFinite(limit) ? limit : null],
    );
    return rows.map((row) => sampleOf(row, row.timeMs, row.values));
  }

  /** Takes all the zones' blocks of one time, then of the next, until there are enough samples. */
  private async readBlocks({
    feeder,
    zone,
    fromMs,
    toMs,
    limit,
    newestFirst,
  }: Span): Promise<ZoneSample[]> {
    const samples: ZoneSample[] = [];
    const end = newestFirst ? 'max' : 'min';
    for (let [firstMs, beforeMs] = [floorTo(fromMs, BLOCK_MS), toMs]; samples.length < limit;) {
      const blocks = await this.source.query<(Place & { start: Date; data: Buffer })[]>(
        `SELECT feeder, zone, start_at AS start, data FROM zones z JOIN sample_blocks ON zone_key = key
         WHERE ${OF_ZONES} AND start_at = (
           SELECT ${end}((SELECT ${end}(start_at) FROM sample_blocks
             WHERE zone_key = z.key AND start_at >= $3 AND start_at < $4))
           FROM zones z WHERE ${OF_ZONES})
         ORDER BY key`,
        [feeder, zone, timestamp(firstMs), timestamp(beforeMs)],
      );
      if (blocks.length === 0) break;
      const startMs = blocks[0].start.getTime();
      for (const block of blocks) {
        for (const [offsetMs, ...values] of unpackRows(block.data)) {
          const timeMs = startMs + offsetMs!;
          if (timeMs >= fromMs && timeMs < toMs) samples.push(sampleOf(block, timeMs, values));
        }
      }
      if (newestFirst) beforeMs = startMs;
      else firstMs = startMs + BLOCK_MS;
    }
    return samples;
  }

  private async keysOf(places: readonly Place[]): Promise<(number | undefined)[]> {
    const keys = (this.keys ??= await this.registerZones());
    return places.map(({ feeder, zone }) => keys.get(`${feeder}/${zone}`));
  }

  private async registerZones(): Promise<Map<string, number>> {
    const zones = this.context.site.feeders.flatMap((feeder) =>
      feeder.zones.map((zone) => ({ feeder: feeder.id, zone: zone.id })),
    );
    await this.source.query(
      `INSERT INTO zones (feeder, zone)
       SELECT * FROM unnest($1::text[], $2::text[]) EXCEPT SELECT feeder, zone FROM zones
       ORDER BY 1, 2 ON CONFLICT DO NOTHING`,
      [zones.map(({ feeder }) => feeder), zones.map(({ zone }) => zone)],
    );
    const rows = await this.source.query<{ name: string; key: number }[]>(
      `SELECT feeder || '/' || zone AS name, key FROM zones`,
    );
    return new Map(rows.map(({ name, key }) => [name, key]));
  }
}
