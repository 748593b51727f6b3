import type { DerConfig, Limits, TelemetryMessage } from '@sunkeel/contracts';

/** The share of its rating by which a battery at rest may seem to move. */
const IDLE_TOLERANCE = 0.02;

export function holdsCentreStop(telemetry: TelemetryMessage | null): boolean {
  return telemetry?.state === 'stopped' && (telemetry.stop?.centre ?? true);
}

/** Why the telemetry does not show a stopped battery at rest. Null when it does. */
export function whyNotAtRest(
  { state, batteryKw, setpointKw, fault }: TelemetryMessage,
  der: Pick<DerConfig, 'batteryKw'>,
): string | null {
  if (state !== 'stopped') return 'the gateway does not hold the stop';
  // A battery that gives no power reading can only be judged by whether it took the set-point.
  if (batteryKw === null)
    return setpointKw === 0 ? null : (fault ?? "the battery's power is unknown");
  return Math.abs(batteryKw) > IDLE_TOLERANCE * der.batteryKw
    ? 'the battery still moves power'
    : null;
}

/** The limits that a gateway reports otherwise than the centre has them. */
export function differingLimits(centre: Limits, reported: Limits | null): (keyof Limits)[] {
  return (Object.keys(centre) as (keyof Limits)[]).filter((key) => reported?.[key] !== centre[key]);
}
