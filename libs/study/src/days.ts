import { isoTime } from '@sunkeel/contracts';
import { runStudy, type Study } from './closed-loop.js';
import { keepsRules } from './figures.js';
import { chargeText } from './report/conclusion.js';
import type { Scenario } from './scenario.js';
import { couldKeepLimit, keepsLimit, sizeBattery } from './sizing.js';
import { type DecidingDay, type Summary, SummaryTally } from './summary.js';

const LISTED_DAYS = 5;

function dateOf({ startMs, utcOffsetMinutes, zones }: Scenario): string {
  const middleMs = startMs + 500 * zones[0].irradiance.length;
  return isoTime(middleMs + 60_000 * utcOffsetMinutes).slice(0, 10);
}

function hardestFirst(a: DecidingDay, b: DecidingDay): number {
  return (
    (b.smallestBatteryKwh ?? 0) - (a.smallestBatteryKwh ?? 0) ||
    b.energySpanKwh - a.energySpanKwh ||
    b.ramps - a.ramps
  );
}

/** Whether every zone is known on both sides of the second where two days meet. */
function follows(day: Scenario, before: Scenario): boolean {
  const { length } = before.zones[0].irradiance;
  return (
    day.startMs === before.startMs + 1000 * length &&
    day.zones.every(
      ({ irradiance }, n) => !Number.isNaN(irradiance[0] + before.zones[n].irradiance[length - 1]),
    )
  );
}

/**
 * One policy over any number of days, of which only the last is held. The plant runs on from one
 * day to the next, and starts afresh after a break in the data.
 */
export class DailyStudy {
  private readonly tally = new SummaryTally();
  private days: DecidingDay[] = [];
  private dayCount = 0;
  private last: Study | undefined;
  private readonly over = { unsmoothed: 0, unavoidable: 0 };

  /** `sizesBattery` also finds the smallest battery, which takes further runs of each day. */
  constructor(private readonly sizesBattery = false) {}

  /** Runs the next day. `isHardest` says that it asks more of the battery than any before it. */
  run(day: Scenario): { study: Study; isHardest: boolean } {
    const before = this.last && follows(day, this.last.scenario) ? this.last : undefined;
    const study = runStudy(day, undefined, before);
    this.last = study;
    this.dayCount++;
    const { energySpanKwh, violationSeconds, ramps, pvKwh } = this.tally.add(
      study,
      before !== undefined,
    );
    const figures: DecidingDay = {
      date: dateOf(day),
      energySpanKwh,
      violationSeconds,
      ramps,
      pvKwh,
    };
    if (this.sizesBattery) figures.smallestBatteryKwh = this.size(day);
    this.days = [...this.days, figures].sort(hardestFirst).slice(0, LISTED_DAYS);
    return { study, isHardest: this.days[0] === figures };
  }

  /** What the hardest day needs. Null when no size keeps the limit. */
  get smallestBatteryKwh(): number | null {
    const { last, over, days } = this;
    return last && keepsLimit(last.scenario, over) ? (days[0].smallestBatteryKwh ?? null) : null;
  }

  get summary(): Summary {
    const summary = this.tally.summary();
    if (this.dayCount === 1) return summary;
    const hasSize = this.smallestBatteryKwh !== null;
    const decidingDays = this.days.map((day) =>
      hasSize ? day : { ...day, smallestBatteryKwh: undefined },
    );
    const warnings = [...(summary.warnings ?? []), ...this.driftWarnings(summary)];
    return { ...summary, warnings, days: this.dayCount, decidingDays };
  }

  /** Each day is sized from the starting charge. This tells where the run itself shows that to be too kind. */
  private driftWarnings({ policy, total, zones, startSoc }: Summary): string[] {
    const kwh = this.smallestBatteryKwh ?? Infinity;
    const isLargeEnough = Object.values(zones).every(({ der }) => der.batteryKwh >= kwh);
    const over = { ...this.over, unavoidable: total.violationSeconds };
    if (!this.last || !isLargeEnough || keepsRules(total) || keepsLimit(this.last.scenario, over))
      return [];
    return [
      `Under ${policy}, ${kwh} kWh is enough only if the battery starts each day ${chargeText(startSoc)}. With ` +
        `its charge carried from day to day, the battery as given breaks ${total.rules ? 'the rules' : 'the limit'}.`,
    ];
  }

  /** Undefined for a day that needs no more than the listed ones do. */
  private size(day: Scenario): number | undefined {
    if (!couldKeepLimit(day, this.over.unavoidable)) return undefined;
    const listedKwh = this.days.at(LISTED_DAYS - 1)?.smallestBatteryKwh;
    const { kwh, unsmoothed, unavoidable } = sizeBattery(day, listedKwh);
    this.over.unsmoothed += unsmoothed;
    this.over.unavoidable += unavoidable;
    return kwh;
  }
}
