import type { CommandAction, CommandStatus, DerConfig, TelemetryMessage } from '@sunkeel/contracts';

export { differingLimits } from './reported-limits.js';

/** The share of its rating by which a battery at rest may seem to move. */
const IDLE_TOLERANCE = 0.02;

/** What a gateway last said of itself. */
export interface GatewayReport {
  online: boolean;
  /** Null when it is stale. */
  telemetry: TelemetryMessage | null;
}

export function isMoving(batteryKw: number, der: Pick<DerConfig, 'batteryKw'>): boolean {
  return Math.abs(batteryKw) > IDLE_TOLERANCE * der.batteryKw;
}

export function holdsCentreStop(telemetry: TelemetryMessage | null): boolean {
  return telemetry?.state === 'stopped' && (telemetry.stop?.centre ?? true);
}

/** Why the telemetry does not show a stopped battery at rest. Null when it does. */
export function whyNotAtRest(
  { state, batteryKw, setpointKw, fault }: TelemetryMessage,
  der: Pick<DerConfig, 'batteryKw'>,
): string | null {
  if (state !== 'stopped') return 'the gateway does not hold the stop';
  if (der.batteryKw === 0) return null;
  // A battery that gives no power reading can only be judged by whether it took the set-point.
  if (batteryKw === null)
    return setpointKw === 0 ? null : (fault ?? "the battery's power is unknown");
  return isMoving(batteryKw, der) ? 'the battery still moves power' : null;
}

/** Null when a stop is confirmed. A gateway that took it keeps it, so going offline later is no doubt. */
export function whyStopUnconfirmed(
  der: Pick<DerConfig, 'batteryKw'>,
  command: { action: CommandAction; status: CommandStatus } | undefined,
  { online, telemetry }: GatewayReport,
): string | null {
  if (telemetry) return whyNotAtRest(telemetry, der);
  if (command?.action === 'stop' && command.status === 'applied') return null;
  return online ? 'the gateway has not answered' : 'the gateway is offline';
}
