import { type EventCause, GRID_ALARM_MARGIN_MS, type ZoneEvent } from '@sunkeel/contracts';

/** A finding explains an event when it moved the zone's power by this share of the event's size. */
const EXPLAINED_SHARE = 0.5;
/** An event is the sun's when PV telemetry moved by this share of its size. */
const SOLAR_SHARE = 0.25;

/** A classed micro-PMU event, as one zone's lines saw it. */
export interface ZoneFinding {
  zone: string;
  class: string;
  startMs: number;
  endMs: number;
  swingKw: number;
}

type Timed = Pick<ZoneEvent, 'zone' | 'keyMs' | 'sizeKw' | 'cause'>;

/** A finding at a DER event's key time that is large enough to explain it. */
export function explanationOf(
  event: Timed,
  findings: readonly ZoneFinding[],
): ZoneFinding | undefined {
  const { zone, keyMs, sizeKw, cause } = event;
  // Without a size, nothing shows that the finding is large enough.
  if (cause !== 'der' || sizeKw === null) return undefined;
  return findings.find(
    (finding) =>
      finding.zone === zone &&
      keyMs >= finding.startMs - GRID_ALARM_MARGIN_MS &&
      keyMs <= finding.endMs + GRID_ALARM_MARGIN_MS &&
      finding.swingKw >= EXPLAINED_SHARE * Math.abs(sizeKw),
  );
}

/** The cause that the finding gives the event, unless PV telemetry (`pvKw`) shows that the sun moved. */
export function causeGiven(
  event: Timed,
  finding: ZoneFinding,
  pvKw: readonly number[],
): EventCause {
  const movedKw = Math.max(...pvKw) - Math.min(...pvKw);
  if (movedKw >= SOLAR_SHARE * Math.abs(event.sizeKw ?? 0)) return event.cause;
  return finding.class === 'upstream' ? 'fault' : 'load';
}
