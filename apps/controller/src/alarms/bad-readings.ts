import { type DerConfig, implausibleReadings, type TelemetryMessage } from '@sunkeel/contracts';

/** How long one bad reading keeps its alarm active. */
const HOLD_MS = 300_000;
/** However fast a simulated clock runs, the alarm has this long on the wall to be raised. */
const LEAST_WALL_MS = 15_000;

const DEVICES = { pvKw: 'PV', batteryKw: 'battery' };

function badReadingsText(der: DerConfig, telemetry: TelemetryMessage): string | null {
  const causes = implausibleReadings(der, telemetry).map(
    (key) => `${telemetry[key]} kW from its ${DEVICES[key]}, which is rated ${der[key]} kW`,
  );
  if (telemetry.badReadings) causes.push(telemetry.badReadings);
  return causes.length > 0
    ? `${der.id} has readings that cannot be used: ${causes.join('; ')}`
    : null;
}

/** Remembers each DER's latest bad reading, so that a single message raises an alarm. */
export class BadReadings {
  private readonly latest = new Map<string, { atMs: number; text: string }>();
  private readonly holdMs: number;

  constructor(private readonly clock: { now(): number; speed: number }) {
    this.holdMs = Math.max(HOLD_MS, LEAST_WALL_MS * clock.speed);
  }

  hear(der: DerConfig, telemetry: TelemetryMessage): void {
    const text = badReadingsText(der, telemetry);
    if (text) this.latest.set(der.id, { atMs: this.clock.now(), text });
  }

  /** Null when the DER has had none lately. */
  of(der: string): string | null {
    const latest = this.latest.get(der);
    // A clock that is set back must not keep the alarm for as long.
    if (latest && Math.abs(this.clock.now() - latest.atMs) < this.holdMs) return latest.text;
    this.latest.delete(der);
    return null;
  }
}
