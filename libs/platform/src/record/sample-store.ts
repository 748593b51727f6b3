import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { SampleQuality, ZoneSample } from '@sunkeel/contracts';
import { ServiceContext } from '../service/context.js';

/** The position in this list is what is stored. */
const QUALITIES: readonly SampleQuality[] = ['good', 'bridged', 'missing'];
export const WATTS_PER_KW = 1000;
export const SOC_STEPS = 10_000;

const COLUMNS = `
  z.feeder, z.zone,
  (extract(epoch FROM s.time) * 1000)::float8 AS "timeMs",
  (ARRAY['${QUALITIES.join("','")}'])[s.quality + 1] AS quality,
  s.p_w::float8 / ${WATTS_PER_KW} AS "pKw",
  s.q_var::float8 / ${WATTS_PER_KW} AS "qKvar",
  s.battery_w::float8 / ${WATTS_PER_KW} AS "batteryKw",
  s.pv_w::float8 / ${WATTS_PER_KW} AS "pvKw",
  s.soc_permyriad::float8 / ${SOC_STEPS} AS soc,
  s.window_seconds AS "windowSeconds"`;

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

/** Zone samples in Postgres. The first sample stored for a zone and time stands. */
@Injectable()
export class SampleStore {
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
    const keys = (this.keys ??= await this.registerZones());
    const steps = (value: (sample: ZoneSample) => number | null, scale: number): unknown[] =>
      samples.map(value).map((each) => (each === null ? null : Math.round(each * scale)));
    return this.source.query(
      `WITH s AS (
         INSERT INTO samples
           (time, zone_key, p_w, q_var, battery_w, pv_w, window_seconds, soc_permyriad, quality)
         SELECT * FROM unnest($1::timestamptz[], $2::int[], $3::int[], $4::int[], $5::int[],
           $6::int[], $7::int[], $8::smallint[], $9::smallint[])
         ON CONFLICT DO NOTHING RETURNING *)
       SELECT ${COLUMNS} FROM s JOIN zones z ON z.key = s.zone_key ORDER BY s.time, s.zone_key`,
      [
        samples.map(({ timeMs }) => new Date(timeMs).toISOString()),
        samples.map(({ feeder, zone }) => keys.get(`${feeder}/${zone}`)),
        steps((sample) => sample.pKw, WATTS_PER_KW),
        steps((sample) => sample.qKvar, WATTS_PER_KW),
        steps((sample) => sample.batteryKw, WATTS_PER_KW),
        steps((sample) => sample.pvKw, WATTS_PER_KW),
        samples.map((sample) => sample.windowSeconds),
        steps((sample) => sample.soc, SOC_STEPS),
        samples.map((sample) => QUALITIES.indexOf(sample.quality)),
      ],
    );
  }

  /** In order of time. */
  read({ feeder, zone, fromMs, toMs, limit, newestFirst }: SampleRange): Promise<ZoneSample[]> {
    const direction = newestFirst ? 'DESC' : 'ASC';
    const from = fromMs === undefined ? '-infinity' : new Date(fromMs);
    const to = toMs === undefined ? 'infinity' : new Date(toMs);
    return this.source.query(
      `SELECT ${COLUMNS} FROM zones z CROSS JOIN LATERAL (
         SELECT * FROM samples WHERE zone_key = z.key AND time >= $3 AND time < $4
         ORDER BY time ${direction} LIMIT $5) s
       WHERE z.feeder = $1 AND ($2::text IS NULL OR z.zone = $2)
       ORDER BY s.time ${direction}, s.zone_key LIMIT $5`,
      [feeder, zone ?? null, from, to, limit ?? null],
    );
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
