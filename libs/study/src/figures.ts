import { minuteRule, rampLimitKw } from '@sunkeel/contracts';
import { drainKw, IDEAL_PLANT } from '@sunkeel/plant';
import { type Rule, RuleJudge } from '@sunkeel/rules';
import type { Study } from './closed-loop.js';
import { judgeEvents } from './ramps.js';
import { isKept, type RuleFigures, RuleTally } from './rule-figures.js';
import { SeriesJudge } from './series-judge.js';
import { hasRules, reportedRulesOf } from './study-zone.js';
import type { ZoneSeries } from './zone-plant.js';

/** @deprecated Use `RuleJudge`. */
export { sumViolates, violates } from './deprecated.js';

const HOUR = 3600;
/** The figures that are the worst of their parts. The others add up, or come from the events. */
const EXTREMES: (keyof Counts)[] = [
  'largestRampKw',
  'largestStepKw',
  'energySpanKwh',
  'peakBatteryKw',
  'windowChangesPerHour',
  'longestWindowSeconds',
];

interface Counts {
  /** Those in which any rule is violated. */
  violationSeconds: number;
  /** The largest change of PV plus battery from a minute earlier, whatever the rules are. */
  largestRampKw: number;
  largestStepKw: number;
  /** The output's one-second changes, added up whatever their sign. */
  travelKw: number;
  pvKwh: number;
  throughputKwh: number;
  /** What charging and discharging turn into heat. */
  lossKwh: number;
  energySpanKwh: number;
  peakBatteryKw: number;
  ramps: number;
  rampsFound: number;
  events: number;
  falseEvents: number;
  /** Labelled load, fault or alarm. */
  otherEvents: number;
  delayP90Seconds: number | null;
  meanEventSeconds: number | null;
  windowChanges: number;
  windowChangesPerHour: number;
  longestWindowSeconds: number;
  /** These two are given where PV may be limited. The estimate is the gateway's. */
  estimatedCurtailedKwh?: number;
  trueCurtailedKwh?: number;
}

export interface Figures extends Counts {
  /** Given where the study has more to keep than one ramp limit. */
  rules?: RuleFigures[];
}

export function keepsRules({ rules, violationSeconds }: Figures): boolean {
  return rules ? rules.every(isKept) : violationSeconds === 0;
}

/** Of the energy that the sun offered. */
export function curtailedPercent({ pvKwh, trueCurtailedKwh = 0 }: Figures): number {
  return (100 * trueCurtailedKwh) / Math.max(pvKwh + trueCurtailedKwh, 0.01);
}

/** The figures of a zone, which can be added up over days and over zones. */
export class FigureTally {
  private readonly figures: Counts = {
    violationSeconds: 0,
    largestRampKw: 0,
    largestStepKw: 0,
    travelKw: 0,
    pvKwh: 0,
    throughputKwh: 0,
    lossKwh: 0,
    energySpanKwh: 0,
    peakBatteryKw: 0,
    ramps: 0,
    rampsFound: 0,
    events: 0,
    falseEvents: 0,
    otherEvents: 0,
    delayP90Seconds: null,
    meanEventSeconds: null,
    windowChanges: 0,
    windowChangesPerHour: 0,
    longestWindowSeconds: 0,
  };
  /** By the rule as JSON, since two zones may give one id to different rules. */
  private rules: Map<string, RuleTally> | undefined;
  private delaysSeconds: number[] = [];
  private readonly ended = { events: 0, seconds: 0 };
  /** The energy that has left the battery: at the end, and its extremes on the way. */
  private given = { kwh: 0, least: 0, most: 0 };
  private seconds = 0;

  static ofZone(
    study: Study,
    series: ZoneSeries,
    rules = reportedRulesOf(study.scenario, series.zone),
  ): FigureTally {
    const tally = new FigureTally();
    tally.countRules(series, rules, hasRules(study.scenario));
    tally.countCurtailment(series);
    tally.countPower(series, (study.scenario.plant ?? IDEAL_PLANT).batteryEfficiency);
    tally.countEvents(study, series);
    return tally;
  }

  static ofZones(zones: FigureTally[]): FigureTally {
    const tally = new FigureTally();
    for (const zone of zones) tally.add(zone, 'zone');
    return tally;
  }

  /** Adds the same zone's next day. `goesOn` says that its battery began where this one ended. */
  addDay(day: FigureTally, goesOn: boolean): void {
    const { figures } = this;
    const before = goesOn ? this.given : { kwh: 0, least: 0, most: 0 };
    this.add(day, 'day');
    this.given = {
      kwh: before.kwh + day.given.kwh,
      least: Math.min(before.least, before.kwh + day.given.least),
      most: Math.max(before.most, before.kwh + day.given.most),
    };
    this.seconds += day.seconds;
    figures.energySpanKwh = Math.max(figures.energySpanKwh, this.given.most - this.given.least);
    figures.windowChangesPerHour = (figures.windowChanges * HOUR) / this.seconds;
  }

  /** Rounded to two decimals. */
  result(): Figures {
    const { ended } = this;
    const delays = this.delaysSeconds.toSorted((a, b) => a - b);
    const figures: Counts = {
      ...this.figures,
      delayP90Seconds: delays[Math.floor(0.9 * delays.length)] ?? null,
      meanEventSeconds: ended.events > 0 ? ended.seconds / ended.events : null,
    };
    for (const key of Object.keys(figures) as (keyof Counts)[]) {
      const value = figures[key];
      if (typeof value === 'number') figures[key] = Math.round(value * 100) / 100;
    }
    if (!this.rules) return figures;
    return { ...figures, rules: [...this.rules.values()].map((rule) => rule.result()) };
  }

  private add(other: FigureTally, part: 'day' | 'zone'): void {
    for (const key of Object.keys(other.figures) as (keyof Counts)[]) {
      const [own = 0, added = 0] = [this.figures[key], other.figures[key]];
      if (own === null || added === null) continue;
      this.figures[key] = EXTREMES.includes(key) ? Math.max(own, added) : own + added;
    }
    this.delaysSeconds = this.delaysSeconds.concat(other.delaysSeconds);
    this.ended.events += other.ended.events;
    this.ended.seconds += other.ended.seconds;
    if (!other.rules) return;
    this.rules ??= new Map();
    for (const [key, added] of other.rules) {
      const own = this.rules.get(key) ?? new RuleTally(added.rule);
      own.add(added, part);
      this.rules.set(key, own);
    }
  }

  private countRules(series: ZoneSeries, rules: Rule[], listsEach: boolean): void {
    const judge = new SeriesJudge(rules, [series]);
    const tallies = listsEach ? rules.map((rule) => new RuleTally(rule)) : [];
    for (let k = 0; k < series.pvKw.length; k++) {
      if (judge.next(k)) this.figures.violationSeconds++;
      for (let n = 0; n < tallies.length; n++) {
        const violates = judge.verdicts[n];
        if (violates !== null) tallies[n].count(judge.judges[n], violates, judge.inDaylight);
      }
    }
    if (listsEach) this.rules = new Map(tallies.map((one) => [JSON.stringify(one.rule), one]));
  }

  private countCurtailment({ curtailment, pvKw }: ZoneSeries): void {
    if (!curtailment) return;
    const { estimatedKw, availableKw } = curtailment;
    this.figures.estimatedCurtailedKwh = estimatedKw.reduce((sum, kw) => sum + kw, 0) / HOUR;
    this.figures.trueCurtailedKwh =
      availableKw.reduce((sum, kw, k) => sum + kw - pvKw[k], 0) / HOUR;
  }

  private countPower(series: ZoneSeries, batteryEfficiency: number): void {
    const { figures, given } = this;
    const { pvKw, batteryKw, derKw, windowSeconds } = series;
    const { der } = series.zone;
    const minute = new RuleJudge(minuteRule(rampLimitKw(der)), der.pvKw);
    for (let k = 0; k < pvKw.length; k++) {
      const stepKw = Math.abs(derKw[k] - derKw[Math.max(k - 1, 0)]);
      const rampKw = minute.measure(pvKw[k] + batteryKw[k]) ? Math.abs(minute.amountKw) : 0;
      figures.travelKw += stepKw;
      figures.largestStepKw = Math.max(figures.largestStepKw, stepKw);
      figures.largestRampKw = Math.max(figures.largestRampKw, rampKw);
      figures.pvKwh += pvKw[k] / HOUR;
      figures.throughputKwh += Math.abs(batteryKw[k]) / HOUR;
      figures.peakBatteryKw = Math.max(figures.peakBatteryKw, Math.abs(batteryKw[k]));
      figures.longestWindowSeconds = Math.max(figures.longestWindowSeconds, windowSeconds[k]);
      const drainedKw = drainKw(batteryKw[k], batteryEfficiency);
      figures.lossKwh += (drainedKw - batteryKw[k]) / HOUR;
      given.kwh += drainedKw / HOUR;
      given.least = Math.min(given.least, given.kwh);
      given.most = Math.max(given.most, given.kwh);
    }
    figures.energySpanKwh = given.most - given.least;
    this.seconds = pvKw.length;
  }

  private countEvents(study: Study, { zone: { id, der }, pvKw }: ZoneSeries): void {
    const { figures } = this;
    const own = study.events.filter((event) => event.zone === id);
    const events = own.filter((event) => event.cause === 'der');
    const record = judgeEvents(pvKw, study.scenario.startMs, rampLimitKw(der), events);
    figures.ramps = record.ramps;
    figures.rampsFound = record.delaysSeconds.length;
    figures.events = events.length;
    figures.falseEvents = record.falseEvents;
    figures.otherEvents = own.length - events.length;
    this.delaysSeconds = record.delaysSeconds;
    for (const { startMs, endMs } of events) {
      if (endMs === null) continue;
      this.ended.events++;
      this.ended.seconds += (endMs - startMs) / 1000;
    }
    figures.windowChanges = study.decisions.filter((decision) => decision.zone === id).length;
    figures.windowChangesPerHour = (figures.windowChanges * HOUR) / pvKw.length;
  }
}
