import { Injectable } from '@nestjs/common';
import { Temporal } from 'temporal-polyfill';
import {
  combined,
  curtailedKwhOf,
  judgedRulesOf,
  judgedTime,
  type PeriodRecord,
  QUARTER_HOUR_MS,
  rampFigures,
  reportOf,
  ruleRecords,
} from '@sunkeel/compliance';
import {
  type ComplianceView,
  type FeederConfig,
  feederLimitKw,
  isoTime,
  type PeriodQuery,
  rampLimitKw,
  rampRatingOf,
  type ReportQuery,
  type ReportView,
  toleranceScale,
  toMs,
  type ZoneConfig,
} from '@sunkeel/contracts';
import { Clock } from '@sunkeel/platform';
import {
  EventRepository,
  QuarterHourRepository,
  SampleRepository,
  ViolationRepository,
} from '@sunkeel/record';
import { TalliesService } from './tallies.service.js';

const SILENT_MS = 70_000;

interface Day {
  date: string;
  fromMs: number;
}

/** The days that a time touches. The first starts with that time. */
function daysOf(fromMs: number, endMs: number, timeZone: string): Day[] {
  const days: Day[] = [];
  let start = Temporal.Instant.fromEpochMilliseconds(fromMs).toZonedDateTimeISO(timeZone);
  while (start.epochMilliseconds < endMs) {
    const date = start.toPlainDate();
    days.push({ date: date.toString(), fromMs: start.epochMilliseconds });
    start = date.add({ days: 1 }).toZonedDateTime(timeZone);
  }
  return days;
}

/** Whether the rules were kept, and what that cost. */
@Injectable()
export class ReportService {
  constructor(
    private readonly tallies: TalliesService,
    private readonly samples: SampleRepository,
    private readonly quarterHours: QuarterHourRepository,
    private readonly violations: ViolationRepository,
    private readonly events: EventRepository,
    private readonly clock: Clock,
  ) {}

  async report(feeder: FeederConfig, { timeZone, ...period }: ReportQuery): Promise<ReportView> {
    const { fromMs, presentMs, endMs } = await this.recordedPart(feeder, period);
    const days = daysOf(fromMs, endMs, timeZone);
    const edgesMs = [...days.map((day) => day.fromMs), endMs];
    const records = days.length === 0 ? [] : await this.recordsOf(feeder, edgesMs);
    const whole: PeriodRecord = {
      seconds: (presentMs - fromMs) / 1000,
      tallies: records.flatMap(({ tallies }) => tallies),
      violations: records.flatMap(({ violations }) => violations),
      events: records.flatMap(({ events }) => events),
      solarEvents: records.flatMap(({ solarEvents }) => solarEvents),
    };
    return {
      feeder: feeder.id,
      limitAt: feeder.limitAt ?? 'der',
      timeZone,
      from: isoTime(Date.parse(period.from)),
      to: isoTime(Date.parse(period.to)),
      ...reportOf(feeder, whole),
      days: days.map(({ date }, n) => ({
        date,
        from: isoTime(edgesMs[n]),
        to: isoTime(edgesMs[n + 1]),
        ...reportOf(feeder, records[n]),
      })),
    };
  }

  /** Of one zone against its own rules, or of a feeder's sum. */
  async compliance(
    feeder: FeederConfig,
    zone: ZoneConfig | null,
    period: PeriodQuery,
  ): Promise<ComplianceView> {
    const { fromMs, presentMs, endMs } = await this.recordedPart(feeder, period);
    const [tallies] = await this.tallies.byPeriod(feeder, [fromMs, endMs], zone ?? undefined);
    const measured = tallies.filter(({ simulated }) => !simulated);
    const own = measured.filter((each) => each.zone === (zone?.id ?? null));
    const tally = combined(own.map((each) => each.tally));
    return {
      limitKw: zone ? rampLimitKw(rampRatingOf(zone)) : feederLimitKw(feeder),
      ...judgedTime(tally, (presentMs - fromMs) / 1000),
      ...rampFigures(tally),
      rules: ruleRecords(judgedRulesOf(feeder, zone), own),
      estimatedCurtailedKwh: curtailedKwhOf(combined(measured.map((each) => each.tally))),
    };
  }

  /** The period from the feeder's first sample on, to its latest (`endMs`) and to the present. */
  private async recordedPart(
    feeder: FeederConfig,
    { from, to }: PeriodQuery,
  ): Promise<{ fromMs: number; endMs: number; presentMs: number }> {
    const latest = (await this.samples.latestTimes()).get(feeder.id)?.getTime() ?? -Infinity;
    const afterLatestMs = latest + toMs(feeder.detection.reportingSeconds);
    // Quarter hours outlive their samples. The first of them starts a little before its samples did.
    const [past] = await this.quarterHours.spans(feeder.id);
    const sampledMs = (await this.samples.firstMs(feeder.id)) ?? Infinity;
    const pruned = past && sampledMs - past.startAt.getTime() >= QUARTER_HOUR_MS;
    const firstMs = pruned ? past.startAt.getTime() : sampledMs;

    const askedToMs = Date.parse(to);
    const fromMs = Math.min(Math.max(Date.parse(from), firstMs), askedToMs);
    const within = (timeMs: number): number => Math.max(fromMs, Math.min(timeMs, askedToMs));
    const endMs = within(afterLatestMs);
    // Samples on their way are not yet missing.
    const silent = this.clock.now() - afterLatestMs > SILENT_MS * toleranceScale(this.clock);
    return { fromMs, endMs, presentMs: silent ? within(Math.floor(this.clock.now())) : endMs };
  }

  private async recordsOf(feeder: FeederConfig, edgesMs: number[]): Promise<PeriodRecord[]> {
    const periods = await this.tallies.byPeriod(feeder, edgesMs);
    const violations = await this.violations.countByPeriod(feeder.id, edgesMs);
    const events = await this.events.countByPeriod(feeder.id, edgesMs);
    return periods.map((tallies, n) => {
      const own = events.filter(({ period }) => period === n);
      return {
        seconds: (edgesMs[n + 1] - edgesMs[n]) / 1000,
        tallies,
        violations: violations.filter(({ period }) => period === n),
        events: own,
        solarEvents: own.filter(({ cause }) => cause === 'der'),
      };
    });
  }
}
