import type { DerConfig, Mode, TelemetryMessage } from '@sunkeel/contracts';
import type { GatewayNews } from '@sunkeel/platform';
import type { CommandInForce, Trouble } from '@sunkeel/record';

/** The share of its rating by which a stopped battery may seem to move. */
const IDLE_TOLERANCE = 0.02;

/** What is wrong with one gateway at this moment. In shadow nothing is asked of it. */
export function gatewayTrouble(
  der: DerConfig,
  mode: Mode,
  command: CommandInForce | undefined,
  { online, telemetry }: GatewayNews,
): Trouble | null {
  if (mode === 'shadow') return null;
  if (!online) return { kind: 'gateway-offline', text: `The gateway of ${der.id} is offline.` };
  if (command?.status === 'refused') {
    const why = [command.refusal, command.detail].filter(Boolean).join(': ');
    return {
      kind: 'command-refused',
      text: `The gateway of ${der.id} refused a command (${why}).`,
    };
  }
  if (command && command.status !== 'applied') {
    return {
      kind: 'command-unconfirmed',
      text: `The gateway of ${der.id} does not answer commands.`,
    };
  }
  const fault = telemetry && (telemetry.fault ?? (command && departure(der, command, telemetry)));
  return fault
    ? { kind: 'command-not-followed', text: `${der.id} is not doing as told: ${fault}` }
    : null;
}

function departure(
  der: DerConfig,
  command: CommandInForce,
  telemetry: TelemetryMessage,
): string | null {
  if (telemetry.sequence !== command.sequence || telemetry.state === 'fallback') {
    return `its gateway does not hold command ${command.id}`;
  }
  if (command.action === 'stop') {
    const moving = Math.abs(telemetry.batteryKw ?? 0) > IDLE_TOLERANCE * der.batteryKw;
    return moving ? 'the battery moves power after a stop' : null;
  }
  return telemetry.windowSeconds === command.appliedWindowSeconds
    ? null
    : `its window is ${telemetry.windowSeconds} s, not ${command.appliedWindowSeconds} s`;
}
