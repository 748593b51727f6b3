import {
  type DerConfig,
  type FeederConfig,
  type PhasorBlock,
  plausibleReadings,
  rampRatingOf,
  type Site,
  storesPhases,
  toMs,
  watchedTerminals,
  type ZoneConfig,
  type ZoneSample,
} from '@sunkeel/contracts';
import { ArrivalDeadline } from './arrival-deadline.js';
import { type EventClock, GuardedClock } from './guarded-clock.js';
import { MeterInput } from './meter-input.js';
import { PmuInput } from './pmu-input.js';
import { type DerState, TelemetryJoin } from './telemetry-join.js';
import { TerminalTap } from './terminal-tap.js';
import { ZoneSum } from './zone-sum.js';

const QUIET_MS = 5000;
const QUIET_READINGS = 3;

/**
 * A site's frames, meter readings and telemetry in; one sample for each zone and period out, in
 * order. Zones share nothing, so a silent PMU or a wrong clock touches only its own.
 */
export class Concentrator {
  /** The PMUs that the site's zones and watched terminals use, by id. */
  readonly pmus = new Map<string, PmuInput>();
  /** By the meter's id, one input for each zone that it serves. */
  readonly meters = new Map<string, MeterInput[]>();
  /** The time by which waits end and timestamps are judged. */
  readonly clock: GuardedClock;
  private readonly ders = new Map<string, { der: DerConfig; join: TelemetryJoin }>();
  private readonly zones: { sum: ZoneSum; join: TelemetryJoin }[] = [];
  private readonly taps: TerminalTap[] = [];
  private readonly deadline: ArrivalDeadline;

  constructor(
    private readonly site: Site,
    clock: EventClock,
    private readonly emit: (sample: ZoneSample) => void,
    emitBlock: (block: PhasorBlock) => void = () => {},
  ) {
    this.clock = new GuardedClock(clock);
    this.deadline = new ArrivalDeadline(this.clock, site.concentration, () => {
      for (const tap of this.taps) tap.forgetTime();
    });
    const used = new Set(
      site.feeders.flatMap(({ zones }) =>
        zones.flatMap(({ lines }) => lines.map(({ pmu }) => pmu)),
      ),
    );
    const terminals = watchedTerminals(site.analytics, site.analytics.watches).filter(
      ({ feeder }) => site.feeders.some(({ id }) => id === feeder),
    );
    for (const { pmu } of terminals) used.add(pmu);
    for (const pmu of site.pmus.filter(({ id }) => used.has(id))) {
      this.pmus.set(pmu.id, new PmuInput(pmu, site.concentration.flatSeconds, this.deadline));
    }
    for (const feeder of site.feeders) for (const zone of feeder.zones) this.addZone(feeder, zone);
    for (const terminal of terminals) {
      const input = this.pmus.get(terminal.pmu)!;
      const withPhases = storesPhases(terminal, site.analytics.watches);
      const tap = new TerminalTap(terminal, input, input.pmu.requireSync, emitBlock, withPhases);
      input.addTap(tap);
      this.taps.push(tap);
    }
  }

  /** Whether any PMU or meter has lately given data that could be used. */
  get receiving(): boolean {
    const { listenedMs } = this.deadline;
    return [...this.pmus.values(), ...[...this.meters.values()].flat()].some(
      ({ usedAtMs, holdMs }) => listenedMs - usedAtMs < Math.max(QUIET_MS, QUIET_READINGS * holdMs),
    );
  }

  /** Whether any measurement's timestamp has agreed with the clock. */
  get clockConfirmed(): boolean {
    return this.deadline.clockConfirmed;
  }

  /** False for a stamp that cannot be believed. Another site's DER is ignored. */
  takeTelemetry(der: string, timeMs: number, state: DerState): boolean {
    const own = this.ders.get(der);
    if (own === undefined) return true;
    const plausible = this.deadline.isPlausible(timeMs, this.clock.now());
    if (plausible) own.join.report(timeMs, plausibleReadings(own.der, state));
    return plausible;
  }

  /** Ends the waits that are over. Call it every 20 ms or so of a monotonic wall clock. */
  tick(wallMs: number): void {
    this.deadline.tick(wallMs);
    const nowMs = this.clock.now();
    for (const { sum, join } of this.zones) {
      sum.advance(nowMs);
      join.release();
    }
    for (const tap of this.taps) tap.advance();
  }

  /** Gives up waiting for telemetry. Unfinished periods are left for the next run to complete. */
  finish(): void {
    for (const { join } of this.zones) join.release(true);
  }

  private addZone(feeder: FeederConfig, zone: ZoneConfig): void {
    const { deadline } = this;
    const periodMs = toMs(feeder.detection.reportingSeconds);
    const join = new TelemetryJoin(periodMs, deadline, (joined) =>
      this.emit({ feeder: feeder.id, zone: zone.id, ...joined }),
    );
    const sum = new ZoneSum(
      periodMs,
      rampRatingOf(zone).pvKw,
      this.site.concentration,
      deadline,
      (power) => join.add(power),
    );
    this.zones.push({ sum, join });
    if (zone.der) this.ders.set(zone.der.id, { der: zone.der, join });
    for (const line of zone.lines) this.pmus.get(line.pmu)?.addLine(line, sum);
    if (zone.meter === undefined) return;
    const meter = new MeterInput(toMs(zone.meterSeconds ?? periodMs / 1000), sum, deadline);
    this.meters.set(zone.meter, [...(this.meters.get(zone.meter) ?? []), meter]);
  }
}
