import { Injectable } from '@nestjs/common';
import {
  type ComplianceView,
  floorTo,
  isoTime,
  type PeriodQuery,
  rampLimitKw,
  rampRatingOf,
  toMs,
  type TraceQuery,
  type TraceView,
  type ZonePlace,
  type ZoneSample,
} from '@sunkeel/contracts';
import { SampleRepository } from '@sunkeel/record';

const MINUTE_MS = 60_000;
/** Lets through an output that rides the limit and is off by rounding. */
const LIMIT_TOLERANCE = 1.001;

/** To the watt, as the samples are. Unknown if either part is. */
function sumKw(a: number | null, b: number | null): number | null {
  return a === null || b === null ? null : Math.round((a + b) * 1000) / 1000;
}

const SERIES: Record<keyof TraceView['series'], (sample: ZoneSample) => number | null> = {
  pKw: ({ pKw }) => pKw,
  pWithoutBatteryKw: ({ pKw, batteryKw }) => sumKw(pKw, batteryKw),
  outputKw: ({ pvKw, batteryKw }) => sumKw(pvKw, batteryKw),
  pvKw: ({ pvKw }) => pvKw,
  batteryKw: ({ batteryKw }) => batteryKw,
  soc: ({ soc }) => soc,
  windowSeconds: ({ windowSeconds }) => windowSeconds,
};

/** A zone's samples over a period, summed up as they are read. */
@Injectable()
export class SampleSummariesService {
  constructor(private readonly samples: SampleRepository) {}

  /** Each step keeps its least and greatest value, so no peak is lost however long the period. */
  async trace({ feeder, zone }: ZonePlace, { from, to, points }: TraceQuery): Promise<TraceView> {
    const [fromMs, endMs] = [Date.parse(from), Date.parse(to)];
    const sampleMs = toMs(feeder.detection.reportingSeconds);
    // Steps lie on UTC multiples, so that a moving plot keeps its shape. That can cost one more.
    const stepMs = sampleMs * Math.ceil((endMs - fromMs) / (points - 1) / sampleMs);
    const startMs = floorTo(fromMs, stepMs);
    const blank = (): (number | null)[] =>
      Array.from({ length: Math.ceil((endMs - startMs) / stepMs) }, () => null);
    const series = Object.entries(SERIES).map(([name, valueOf]) => ({
      name,
      valueOf,
      min: blank(),
      max: blank(),
    }));
    for await (const page of this.samples.scan(
      { feeder: feeder.id, zone: zone.id },
      fromMs,
      endMs,
    )) {
      for (const { valueOf, min, max } of series) {
        for (const sample of page) {
          const value = valueOf(sample);
          if (value === null) continue;
          const step = Math.floor((sample.timeMs - startMs) / stepMs);
          min[step] = Math.min(min[step] ?? value, value);
          max[step] = Math.max(max[step] ?? value, value);
        }
      }
    }
    return {
      start: isoTime(startMs),
      stepSeconds: stepMs / 1000,
      series: Object.fromEntries(
        series.map(({ name, min, max }) => [name, { min, max }]),
      ) as TraceView['series'],
    };
  }

  /** Holds each sample against the one a minute earlier. Where either is unknown, nothing counts. */
  async compliance(
    { feeder, zone }: ZonePlace,
    { from, to }: PeriodQuery,
  ): Promise<ComplianceView> {
    const sampleMs = toMs(feeder.detection.reportingSeconds);
    const lag = Math.round(MINUTE_MS / sampleMs);
    const limitKw = rampLimitKw(rampRatingOf(zone));
    const ramps = [SERIES.outputKw, SERIES.pvKw].map((valueOf) => ({
      valueOf,
      over: 0,
      largestKw: 0,
    }));
    const lastMinute: ZoneSample[] = [];
    let judged = 0;
    const place = { feeder: feeder.id, zone: zone.id };
    for await (const page of this.samples.scan(
      place,
      Date.parse(from) - lag * sampleMs,
      Date.parse(to),
    )) {
      for (const sample of page.filter((each) => SERIES.outputKw(each) !== null)) {
        const slot = Math.round(sample.timeMs / sampleMs) % lag;
        const earlier: ZoneSample | undefined = lastMinute[slot];
        lastMinute[slot] = sample;
        if (earlier?.timeMs !== sample.timeMs - lag * sampleMs) continue;
        judged++;
        for (const ramp of ramps) {
          const moveKw = Math.abs(sumKw(ramp.valueOf(sample), -ramp.valueOf(earlier)!)!);
          ramp.largestKw = Math.max(ramp.largestKw, moveKw);
          if (moveKw > limitKw * LIMIT_TOLERANCE) ramp.over++;
        }
      }
    }
    const [withBattery, withoutBattery] = ramps.map(({ over, largestKw }) => ({
      violationSeconds: (over * sampleMs) / 1000,
      largestRampKw: judged === 0 ? null : largestKw,
    }));
    return { limitKw, judgedSeconds: (judged * sampleMs) / 1000, withBattery, withoutBattery };
  }
}
