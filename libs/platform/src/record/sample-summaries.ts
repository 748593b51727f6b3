import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import {
  type ComplianceView,
  type DerPlace,
  floorTo,
  isoTime,
  type PeriodQuery,
  rampLimitKw,
  toMs,
  type TraceQuery,
  type TraceView,
} from '@sunkeel/contracts';
import { SOC_STEPS, WATTS_PER_KW } from './sample-store.js';

const MINUTE_MS = 60_000;
/** Lets through an output that rides the limit and is off by rounding. */
const LIMIT_TOLERANCE = 1.001;

/** Each series of a trace: its stored value, and the steps of that in its unit. */
const SERIES: Record<keyof TraceView['series'], [string, number]> = {
  pKw: ['p_w', WATTS_PER_KW],
  pWithoutBatteryKw: ['p_w::bigint + battery_w', WATTS_PER_KW],
  outputKw: ['pv_w::bigint + battery_w', WATTS_PER_KW],
  pvKw: ['pv_w', WATTS_PER_KW],
  batteryKw: ['battery_w', WATTS_PER_KW],
  soc: ['soc_permyriad', SOC_STEPS],
  windowSeconds: ['window_seconds', 1],
};

const EXTREMES = Object.entries(SERIES)
  .flatMap(([name, [value, scale]]) =>
    ['min', 'max'].map((end) => `${end}(${value})::float8 / ${scale} AS "${end} ${name}"`),
  )
  .join(', ');

const OF_ZONE = 'zone_key = (SELECT key FROM zones WHERE feeder = $1 AND zone = $2)';

/** A zone's samples over a period, summed up by Postgres. */
@Injectable()
export class SampleSummaries {
  constructor(private readonly source: DataSource) {}

  /** Each step keeps its least and greatest value, so no peak is lost however long the period. */
  async trace({ feeder, zone }: DerPlace, { from, to, points }: TraceQuery): Promise<TraceView> {
    const [fromMs, endMs] = [Date.parse(from), Date.parse(to)];
    const sampleMs = toMs(feeder.detection.reportingSeconds);
    // Steps lie on UTC multiples, so that a moving plot keeps its shape. That can cost one more.
    const stepMs = sampleMs * Math.ceil((endMs - fromMs) / (points - 1) / sampleMs);
    const startMs = floorTo(fromMs, stepMs);
    const rows = await this.source.query<({ at: Date } & Record<string, number | null>)[]>(
      `SELECT date_bin($5::interval, time, $6) AS at, ${EXTREMES}
       FROM samples WHERE ${OF_ZONE} AND time >= $3 AND time < $4 GROUP BY 1`,
      [feeder.id, zone.id, new Date(fromMs), new Date(endMs), `${stepMs} ms`, new Date(startMs)],
    );
    const byTime = new Map(rows.map((row) => [row.at.getTime(), row]));
    const steps = Array.from({ length: Math.ceil((endMs - startMs) / stepMs) }, (_, n) =>
      byTime.get(startMs + n * stepMs),
    );
    const column = (name: string): (number | null)[] => steps.map((row) => row?.[name] ?? null);
    const series = Object.keys(SERIES).map((name) => [
      name,
      { min: column(`min ${name}`), max: column(`max ${name}`) },
    ]);
    return {
      start: isoTime(startMs),
      stepSeconds: stepMs / 1000,
      series: Object.fromEntries(series) as TraceView['series'],
    };
  }

  /** Holds each sample against the one a minute earlier. Where either is unknown, nothing counts. */
  async compliance({ feeder, zone }: DerPlace, { from, to }: PeriodQuery): Promise<ComplianceView> {
    const sampleMs = toMs(feeder.detection.reportingSeconds);
    const lagMs = sampleMs * Math.round(MINUTE_MS / sampleMs);
    const limitKw = rampLimitKw(zone.der);
    const [row] = await this.source.query<
      (Record<'judged' | 'output' | 'pv', number> & Record<'outputKw' | 'pvKw', number | null>)[]
    >(
      `SELECT count(*)::int AS judged,
         count(*) FILTER (WHERE output > $6::float8)::int AS output,
         count(*) FILTER (WHERE pv > $6::float8)::int AS pv,
         max(output)::float8 / ${WATTS_PER_KW} AS "outputKw",
         max(pv)::float8 / ${WATTS_PER_KW} AS "pvKw"
       FROM (
         SELECT abs(pv_w::bigint - first_value(pv_w) OVER earlier) AS pv,
           abs(pv_w::bigint + battery_w - first_value(pv_w::bigint + battery_w) OVER earlier) AS output
         FROM samples WHERE ${OF_ZONE} AND time >= $3 AND time < $4
         WINDOW earlier AS (
           ORDER BY time RANGE BETWEEN $5::interval PRECEDING AND $5::interval PRECEDING)) ramps
       WHERE output IS NOT NULL`,
      [
        feeder.id,
        zone.id,
        new Date(Date.parse(from) - lagMs),
        new Date(to),
        `${lagMs} ms`,
        limitKw * WATTS_PER_KW * LIMIT_TOLERANCE,
      ],
    );
    const seconds = (samples: number): number => (samples * sampleMs) / 1000;
    return {
      limitKw,
      judgedSeconds: seconds(row.judged),
      withBattery: { violationSeconds: seconds(row.output), largestRampKw: row.outputKw },
      withoutBattery: { violationSeconds: seconds(row.pv), largestRampKw: row.pvKw },
    };
  }

  /** The time of each feeder's latest sample, by the feeder's id. */
  async latestTimes(): Promise<Map<string, Date | null>> {
    const rows = await this.source.query<{ feeder: string; time: Date | null }[]>(
      `SELECT feeder, max((SELECT max(time) FROM samples WHERE zone_key = key)) AS time
       FROM zones GROUP BY feeder`,
    );
    return new Map(rows.map(({ feeder, time }) => [feeder, time]));
  }
}
