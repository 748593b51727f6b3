import { Injectable } from '@nestjs/common';
import {
  judgedRulesOf,
  pastSecondsAt,
  type PlottedSample,
  sumPlotter,
  zonePlotter,
} from '@sunkeel/compliance';
import {
  type Envelope,
  type FeederConfig,
  floorTo,
  isoTime,
  ruleView,
  toMs,
  type TraceQuery,
  type TraceView,
  type ZoneConfig,
} from '@sunkeel/contracts';
import { SampleRepository } from '@sunkeel/record';

/** Bridging a gap needs a few samples from before the earliest that a rule looks back to. */
const SPARE_SECONDS = 30;

type ValueOf = (sample: PlottedSample) => number | null;

/** Unknown if either part is. */
function sumKw(a: number | null, b: number | null): number | null {
  return a === null || b === null ? null : a + b;
}

const SERIES: Record<keyof TraceView['series'], ValueOf> = {
  pKw: ({ pKw }) => pKw,
  pWithoutBatteryKw: ({ pKw, batteryKw }) => sumKw(pKw, batteryKw),
  outputKw: ({ pvKw, batteryKw }) => sumKw(pvKw, batteryKw),
  pvKw: ({ pvKw }) => pvKw,
  batteryKw: ({ batteryKw }) => batteryKw,
  soc: ({ soc }) => soc,
  windowSeconds: ({ windowSeconds }) => windowSeconds,
  rampKw: ({ rampKw }) => rampKw,
  exportKw: ({ exportKw = null }) => exportKw,
  pvLimitKw: ({ pvLimitKw = null }) => pvLimitKw,
  curtailedKw: ({ curtailedKw = null }) => curtailedKw,
};

/** To the samples' own resolution, which adding them blurs. */
function rounded(values: (number | null)[]): (number | null)[] {
  return values.map((value) => value && Math.round(value * 10_000) / 10_000);
}

/** Samples over a period, reduced for a plot as they are read. */
@Injectable()
export class TracesService {
  constructor(private readonly samples: SampleRepository) {}

  /**
   * Of a zone, or of the feeder's sum. Each step keeps its least and greatest value, so no peak is
   * lost however long the period.
   */
  async trace(
    feeder: FeederConfig,
    zone: ZoneConfig | null,
    { from, to, points }: TraceQuery,
  ): Promise<TraceView> {
    const [fromMs, endMs] = [Date.parse(from), Date.parse(to)];
    const sampleMs = toMs(feeder.detection.reportingSeconds);
    // Steps lie on UTC multiples, so that a moving plot keeps its shape. That can cost one more.
    const stepMs = sampleMs * Math.ceil((endMs - fromMs) / (points - 1) / sampleMs);
    const startMs = floorTo(fromMs, stepMs);
    const blank = (): (number | null)[] =>
      Array.from({ length: Math.ceil((endMs - startMs) / stepMs) }, () => null);
    const rules = judgedRulesOf(feeder, zone);
    const amounts = rules.map(
      (_, n): ValueOf =>
        (sample) =>
          sample.amountsKw[n],
    );
    const series = [...amounts, ...Object.values(SERIES)].map((valueOf) => ({
      valueOf,
      min: blank(),
      max: blank(),
    }));
    const plot = zone ? zonePlotter(feeder, zone) : sumPlotter(feeder);
    const firstMs = fromMs - toMs(pastSecondsAt(feeder, zone) + SPARE_SECONDS);
    const pages = zone
      ? this.samples.scan({ feeder: feeder.id, zone: zone.id }, firstMs, endMs)
      : this.samples.scanFeeder(feeder.id, firstMs, endMs);
    for await (const page of pages) {
      const plotted = plot(page).filter(({ timeMs }) => timeMs >= fromMs);
      for (const { valueOf, min, max } of series) {
        for (const sample of plotted) {
          const value = valueOf(sample);
          if (value === null) continue;
          const step = Math.floor((sample.timeMs - startMs) / stepMs);
          min[step] = Math.min(min[step] ?? value, value);
          max[step] = Math.max(max[step] ?? value, value);
        }
      }
    }
    const envelopes = series.map(({ min, max }): Envelope => ({
      min: rounded(min),
      max: rounded(max),
    }));
    return {
      start: isoTime(startMs),
      stepSeconds: stepMs / 1000,
      series: Object.fromEntries(
        Object.keys(SERIES).map((name, n) => [name, envelopes[rules.length + n]]),
      ) as TraceView['series'],
      rules: rules.map((rule, n) => ({ ...ruleView(rule), amountKw: envelopes[n] })),
    };
  }
}
