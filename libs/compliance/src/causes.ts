import {
  type DerConfig,
  hasBattery,
  isControlled,
  type Mode,
  rampLimitKw,
  VIOLATION_CAUSES,
  type ViolationCause,
  type ZoneSample,
} from '@sunkeel/contracts';
import { isExportRule, type Rule } from '@sunkeel/rules';
import type { Subject } from './rule-meter.js';
import type { SubjectJudge } from './subject-judge.js';
import type { ZoneTrail } from './zone-trail.js';

/** What bound a DER this shortly before a sample over the limit counts as its cause. */
const CAUSE_MS = 5000;
/** Many batteries give their charge in whole percent. */
const SOC_SLACK = 0.02;
const AT_RATING = 0.98;

interface Moment {
  sample: ZoneSample;
  mode: Mode;
  measured: boolean;
}

/** What went too far. */
interface Breach {
  falling: boolean;
  ofExport?: boolean;
}

export function likeliest(causes: readonly ViolationCause[]): ViolationCause {
  return VIOLATION_CAUSES.find((cause) => causes.includes(cause)) ?? 'late';
}

/** Why a DER did not keep a rule in this sample. `late` is what remains when nothing bound it. */
export function causeOf(
  der: DerConfig,
  { batteryKw, pvKw, soc, derStatus }: ZoneSample,
  { mode, measured, falling, ofExport }: Omit<Moment, 'sample'> & Breach,
): ViolationCause {
  if (mode === 'shadow') return 'shadow';
  if (falling && der.batteryKw === 0) return 'power';
  // Limiting the PV needs no battery, and for an export rule it goes on during a stop.
  const curtails = !falling && der.curtailment !== undefined;
  if ((mode === 'stop' || derStatus === 'stopped') && !(curtails && ofExport)) return 'stopped';
  if (!measured || derStatus === 'fault') return 'offline';
  if (curtails) return 'late';
  if (soc === null) return 'offline';

  const helpKw = Math.max(falling ? batteryKw! : -batteryKw!, 0);
  const leftKwh = (falling ? soc - der.minSoc : der.maxSoc - soc) * der.batteryKwh;
  // A gateway ramps faster than the limit as soon as the charge would not last a ramp at the limit.
  const rampKwh = ofExport ? 0 : helpKw ** 2 / (2 * rampLimitKw(der)) / 60;
  if (derStatus === 'charge-limit' || leftKwh <= rampKwh + SOC_SLACK * der.batteryKwh) {
    return falling ? 'empty' : 'full';
  }
  // The battery charges only from its own PV.
  const mostKw = falling ? der.batteryKw : Math.min(der.batteryKw, pvKw!);
  return derStatus === 'power-limit' || helpKw >= AT_RATING * mostKw ? 'power' : 'late';
}

/** Remembers the last seconds of a feeder's DERs, and tells from them why a rule was broken. */
export class CauseFinder {
  private readonly recent = new Map<ZoneTrail, Moment[]>();
  private sumOverCapAtMs = -Infinity;

  /** Call it when the trail has taken a sample. */
  note(trail: ZoneTrail, mode: Mode): void {
    const { sample, measured } = trail.now!;
    let recent = this.recent.get(trail);
    if (!recent) this.recent.set(trail, (recent = []));
    recent.push({ sample, mode, measured });
    while (sample.timeMs - recent[0].sample.timeMs > CAUSE_MS) recent.shift();
  }

  /** A cap on the sum reaches the gateways as a target, so no telemetry tells that it binds. */
  noteSum({ rules }: SubjectJudge, timeMs: number): void {
    const over = rules.some(({ rule, verdict }) => isExportRule(rule) && (verdict?.used ?? 0) > 1);
    if (over) this.sumOverCapAtMs = timeMs;
  }

  of({ trails, isSum }: Subject, rule: Rule, falling: boolean, timeMs: number): ViolationCause {
    const controlled = trails.filter(({ zone }) => isControlled(zone));
    if (controlled.length === 0) return 'power';
    // Only a battery can hold back a fall, so where there is one, the other DERs explain nothing.
    const batteries = controlled.filter(({ zone }) => hasBattery(zone));
    const able = falling && batteries.length > 0 ? batteries : controlled;
    const breach = { falling, ofExport: isExportRule(rule) };
    // A DER in shadow explains nothing while others are at work.
    const causes = able.map((trail) => this.in(trail, breach)).filter((each) => each !== 'shadow');
    if (causes.length === 0) return 'shadow';
    const forced =
      falling &&
      ((isSum && timeMs - this.sumOverCapAtMs <= CAUSE_MS) ||
        controlled.some((trail) => this.isHeldByExport(trail)));
    return likeliest(forced ? [...causes, 'export'] : causes);
  }

  private in(trail: ZoneTrail, breach: Breach): ViolationCause {
    const recent = this.recent.get(trail) ?? [];
    const measured = recent.filter((moment) => moment.measured);
    // One late message does not make a gateway offline.
    const moments =
      measured.length > 0 && measured.length === recent.length - 1 ? measured : recent;
    return likeliest(
      moments.map(({ sample, ...state }) =>
        causeOf(trail.zone.der!, sample, { ...state, ...breach }),
      ),
    );
  }

  /** Only the latest word counts: a cloud that takes the output down from its cap is no cap's doing. */
  private isHeldByExport(trail: ZoneTrail): boolean {
    const latest = this.recent.get(trail)?.findLast(({ measured }) => measured);
    return latest?.sample.derStatus === 'export-limit';
  }
}
