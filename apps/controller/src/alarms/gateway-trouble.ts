import type { AlarmKind, DerConfig, Limits, Mode, TelemetryMessage } from '@sunkeel/contracts';
import {
  type GatewayReport,
  isMoving,
  limitShortfalls,
  whyStopUnconfirmed,
} from '@sunkeel/control';
import type { CommandInForce, Trouble } from '@sunkeel/record';

/** How far the charge may pass a limit before the battery has answered. */
const SOC_TOLERANCE = 0.01;

export interface GatewayFacts extends GatewayReport {
  der: DerConfig;
  limits: Limits;
  mode: Mode;
  command: CommandInForce | undefined;
  /** The text of a recent bad reading, if there was one. */
  badReadings?: string | null;
}

/** All that is wrong with one gateway at this moment. In shadow nothing is asked of it. */
export function gatewayTroubles(facts: GatewayFacts): Trouble[] {
  const { der, mode, command, telemetry } = facts;
  const troubles: Trouble[] = [];
  const add = (kind: AlarmKind, text: string): number => troubles.push({ kind, text });
  const local = telemetry?.stop?.local;
  if (local) {
    const why = local.reason ? `: ${local.reason}` : '.';
    add('stopped-at-gateway', `${der.id} was stopped at its gateway by ${local.actor}${why}`);
  }
  if (facts.badReadings) add('bad-readings', facts.badReadings);
  if (mode === 'shadow') return troubles;
  const unconfirmed = mode === 'stop' && whyStopUnconfirmed(der, command, facts);
  if (unconfirmed)
    add('stop-not-confirmed', `The stop of ${der.id} is not confirmed: ${unconfirmed}.`);
  const difference = telemetry && limitDifference(facts.limits, telemetry);
  if (difference)
    add(
      'limits-differ',
      `The gateway of ${der.id} does not keep the site file's limits: ${difference}.`,
    );
  const trouble = commandTrouble(facts);
  return trouble ? [...troubles, trouble] : troubles;
}

function limitDifference(centre: Limits, telemetry: TelemetryMessage): string | null {
  const { limits } = telemetry;
  if (limits === null) return 'it has none';
  const passed = limits === undefined && passedChargeLimit(centre, telemetry);
  return [...(passed ? [passed] : []), ...limitShortfalls(centre, limits)].join('; ') || null;
}

/** A gateway that does not report its limits is judged by what its battery does. */
function passedChargeLimit(centre: Limits, { soc, batteryKw }: TelemetryMessage): string | null {
  if (soc === null || batteryKw === null || !isMoving(batteryKw, centre)) return null;
  if (batteryKw > 0)
    return soc < centre.minSoc - SOC_TOLERANCE
      ? `it discharges below minSoc ${centre.minSoc}`
      : null;
  return soc > centre.maxSoc + SOC_TOLERANCE ? `it charges above maxSoc ${centre.maxSoc}` : null;
}

function commandTrouble({ der, command, online, telemetry }: GatewayFacts): Trouble | null {
  const gateway = `The gateway of ${der.id}`;
  if (!online) return { kind: 'gateway-offline', text: `${gateway} is offline.` };
  if (command?.status === 'refused') {
    const why = [command.refusal, command.detail].filter(Boolean).join(': ');
    return { kind: 'command-refused', text: `${gateway} refused a command (${why}).` };
  }
  if (command && command.status !== 'applied') {
    return { kind: 'command-unconfirmed', text: `${gateway} does not answer commands.` };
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
  // A gateway that shuts down leaves its command in order to bring the battery to rest.
  if (telemetry.rampingOut) return null;
  if (telemetry.sequence !== command.sequence || telemetry.state === 'fallback') {
    return `its gateway does not hold command ${command.id}`;
  }
  if (command.action === 'stop' || telemetry.stop?.local) {
    return isMoving(telemetry.batteryKw ?? 0, der) ? 'the battery moves power after a stop' : null;
  }
  return telemetry.windowSeconds === command.appliedWindowSeconds
    ? null
    : `its window is ${telemetry.windowSeconds} s, not ${command.appliedWindowSeconds} s`;
}
