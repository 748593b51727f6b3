import {
  type DerStatus,
  floorTo,
  TELEMETRY_HOLD_MS,
  type TelemetryMessage,
  type ZoneSample,
} from '@sunkeel/contracts';
import type { ArrivalDeadline } from './arrival-deadline.js';
import type { ZonePower } from './zone-sum.js';

const SECOND_MS = 1000;
/** How long a sample waits for its telemetry. It is part of the delay from a ramp to its command. */
const TELEMETRY_WAIT_MS = 40;
const SPARE_SECONDS = 60;

type Readings = Pick<
  TelemetryMessage,
  'batteryKw' | 'pvKw' | 'soc' | 'windowSeconds' | 'exportKw' | 'pvLimitKw' | 'curtailedKw'
>;
export type DerState = Readings & Partial<Pick<TelemetryMessage, 'state' | 'fault' | 'limitedBy'>>;
type Entry = Readings & { timeMs: number; status: DerStatus | undefined };
export type JoinedPower = Omit<ZoneSample, 'feeder' | 'zone'>;

/** Puts on each of a zone's samples what its DER was doing then, and keeps the samples in order. */
export class TelemetryJoin {
  /** In order of time. */
  private readonly history: Entry[] = [];
  private readonly waiting: { power: ZonePower; sinceMs: number }[] = [];
  private readonly capacity: number;
  private readonly waitMs: number;
  private heardAtMs = -Infinity;

  constructor(
    private readonly periodMs: number,
    private readonly deadline: ArrivalDeadline,
    private readonly emit: (joined: JoinedPower) => void,
  ) {
    const { clockScale, waitMs } = deadline;
    this.capacity = (periodMs + 4 * waitMs * clockScale) / SECOND_MS + SPARE_SECONDS;
    this.waitMs = Math.min(waitMs, TELEMETRY_WAIT_MS * clockScale);
  }

  report(stampMs: number, state: DerState): void {
    const { batteryKw, pvKw, soc, windowSeconds, exportKw, pvLimitKw, curtailedKw } = state;
    const { history } = this;
    const timeMs = floorTo(stampMs, SECOND_MS);
    const before = history.findLastIndex((entry) => entry.timeMs <= timeMs);
    if (history[before]?.timeMs === timeMs) return;
    history.splice(before + 1, 0, {
      timeMs,
      batteryKw,
      pvKw,
      soc,
      windowSeconds,
      exportKw,
      pvLimitKw,
      curtailedKw,
      status: statusOf(state),
    });
    if (history.length > this.capacity) history.shift();
    this.heardAtMs = this.deadline.listenedMs;
    this.release();
  }

  add(power: ZonePower): void {
    this.waiting.push({ power, sinceMs: this.deadline.listenedMs });
    this.release();
  }

  /** With `all`, also the samples whose telemetry may still come. */
  release(all = false): void {
    const { waiting } = this;
    while (
      waiting.length > 0 &&
      (all || !this.awaitsTelemetry(waiting[0].power, waiting[0].sinceMs))
    ) {
      this.emit(this.joined(waiting[0].power));
      waiting.shift();
    }
  }

  private lastSecondOf(timeMs: number): number {
    return floorTo(timeMs + this.periodMs - 1, SECOND_MS);
  }

  private awaitsTelemetry({ timeMs }: ZonePower, sinceMs: number): boolean {
    const { listenedMs } = this.deadline;
    const behindMs = this.lastSecondOf(timeMs) - (this.history.at(-1)?.timeMs ?? -Infinity);
    const live = behindMs <= TELEMETRY_HOLD_MS || listenedMs - this.heardAtMs < this.waitMs;
    return behindMs > 0 && live && listenedMs - sinceMs < this.waitMs;
  }

  /** Powers are averaged like the zone's own; charge, window and PV limit are those at the end. */
  private joined(power: ZonePower): JoinedPower {
    const { history } = this;
    const firstMs = floorTo(power.timeMs, SECOND_MS);
    while (history.length > 1 && history[1].timeMs <= firstMs) history.shift();
    const states: (Entry | undefined)[] = [];
    let held = 0;
    for (let atMs = firstMs, n = 0; atMs <= this.lastSecondOf(power.timeMs); atMs += SECOND_MS) {
      while (n + 1 < history.length && history[n + 1].timeMs <= atMs) n++;
      const ageMs = atMs - (history[n]?.timeMs ?? Infinity);
      states.push(ageMs >= 0 && ageMs <= TELEMETRY_HOLD_MS ? history[n] : undefined);
      if (ageMs > 0 && ageMs <= TELEMETRY_HOLD_MS) held++;
    }
    // Key by key, which is many times faster than a spread.
    const joined: JoinedPower = {
      timeMs: power.timeMs,
      quality: power.quality,
      pKw: power.pKw,
      qKvar: power.qKvar,
      batteryKw: meanOf(states.map((state) => state?.batteryKw)),
      pvKw: meanOf(states.map((state) => state?.pvKw)),
      soc: states.at(-1)?.soc ?? null,
      windowSeconds: states.at(-1)?.windowSeconds ?? null,
    };
    const last = states.at(-1);
    if (states.some((state) => state?.exportKw !== undefined)) {
      joined.exportKw = meanOf(states.map((state) => state?.exportKw));
    }
    if (last?.pvLimitKw !== undefined) {
      joined.pvLimitKw = last.pvLimitKw;
      joined.curtailedKw = meanOf(states.map((state) => state?.curtailedKw));
    }
    const status = 2 * held >= states.length ? 'held' : last?.status;
    if (status) joined.derStatus = status;
    return joined;
  }
}

function statusOf({ state, fault, limitedBy }: DerState): DerStatus | undefined {
  if (state === 'stopped') return 'stopped';
  if (fault) return 'fault';
  if (limitedBy === 'export') return 'export-limit';
  if (limitedBy === 'device-power') return 'power-limit';
  return limitedBy === 'device-soc' ? 'charge-limit' : undefined;
}

function meanOf(values: (number | null | undefined)[]): number | null {
  const sum = values.reduce<number>((total, value) => total + (value ?? NaN), 0);
  return Number.isNaN(sum) ? null : sum / values.length;
}
