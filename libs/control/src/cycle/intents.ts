import {
  type CommandAction,
  type CommandMessage,
  type CommandStatus,
  CONTROLLER_ACTOR,
  type DecisionReason,
  type EffectiveMode,
  eventId,
  type Limits,
  type Mode,
  type TelemetryMessage,
  type WindowLimit,
} from '@sunkeel/contracts';
import { differingLimits, type GatewayReport, holdsCentreStop } from '../gateway-reports.js';
import type { Decision } from '../state.js';
import type { DerCommands } from './command-book.js';
import { heldSequence } from './held-stops.js';

/** A command before it has a number and times. */
export interface Intent {
  action: CommandAction;
  windowSeconds: number;
  letGo?: CommandMessage['letGo'] | null;
  status: CommandStatus;
  askedSeconds: number;
  limitedBy: WindowLimit | null;
  reason: DecisionReason;
  actor: string;
  events: string[];
}

/** One DER, as the controller finds it. */
export interface Situation extends EffectiveMode, DerCommands, GatewayReport {
  previousMode: Mode;
  automaticWindowSeconds: number;
  /** What a gateway runs until its first command. */
  initialWindowSeconds: number;
  limits(): Limits;
}

const STATUS_OF_DECISION = {
  automatic: 'pending',
  shadow: 'shadow',
  manual: 'overridden',
  stop: 'overridden',
} as const;

/** Every decision is recorded. Only in automatic mode is it sent. */
export function intentOfDecision(feeder: string, decision: Decision, mode: Mode): Intent {
  return {
    action: 'smooth',
    windowSeconds: decision.windowSeconds,
    askedSeconds: decision.askedSeconds,
    limitedBy: mode === 'manual' || mode === 'stop' ? mode : decision.limitedBy,
    reason: decision.reason,
    actor: CONTROLLER_ACTOR,
    events: decision.events.map((event) => eventId(feeder, event)),
    status: STATUS_OF_DECISION[mode],
  };
}

/** The command that brings the gateway in line with its mode, or null when it is in line. */
export function intentOfMode(situation: Situation): Intent | null {
  const { mode, order, inForce, previousMode, telemetry } = situation;
  if (mode === 'shadow') return intentOfShadow(situation);
  const action = mode === 'stop' ? 'stop' : 'smooth';
  const windowSeconds =
    action === 'stop' ? 1 : (order?.windowSeconds ?? situation.automaticWindowSeconds);
  const intent = (cause: Cause): Intent => pending({ action, windowSeconds }, cause);

  const held = inForce ?? { action: 'smooth', windowSeconds: situation.initialWindowSeconds };
  const same = held.action === action && held.windowSeconds === windowSeconds && !inForce?.letGo;
  if (!same || (!inForce && mode !== previousMode)) return intent(causeOf(situation));
  const again = causeToRepeat(situation);
  // A gateway knows an operator's window by its reason.
  if (again) return intent(mode === 'manual' ? causeOf(situation) : again);
  // A command in force carries the limits with each renewal. Without one, a first is needed.
  const lacksLimits =
    !inForce &&
    telemetry?.limits !== undefined &&
    (telemetry.state === 'monitoring' ||
      differingLimits(situation.limits(), telemetry.limits).length > 0);
  return lacksLimits
    ? intent(own('configuration', "The gateway does not have the site file's settings."))
    : null;
}

/** A gateway that is driving its battery is told once to let go. Otherwise shadow sends nothing. */
function intentOfShadow(situation: Situation): Intent | null {
  const { order, inForce, telemetry } = situation;
  if (!telemetry || !canLetGo(telemetry)) return null;
  const letGo = order?.rampOut === false ? 'now' : 'ramp';
  const lost = inForce?.status === 'applied' && telemetry.state === 'initial';
  if (inForce?.letGo === letGo && !lost && !causeToRepeat(situation)) return null;
  const reason = {
    code: 'shadow',
    text: 'In shadow, the gateway lets go of the battery.',
  } as const;
  return pending(
    { action: 'smooth', windowSeconds: 1, letGo },
    { reason, actor: order?.actor ?? CONTROLLER_ACTOR },
  );
}

/** It has something to let go of, and knows how: only such gateways report `limits`. */
function canLetGo(telemetry: TelemetryMessage): boolean {
  const { limits, state, sequence } = telemetry;
  if (limits === undefined || state === 'monitoring') return false;
  return state !== 'stopped' || sequence !== null;
}

type Cause = Pick<Intent, 'reason' | 'actor'>;

function own(code: DecisionReason['code'], text: string): Cause {
  return { reason: { code, text }, actor: CONTROLLER_ACTOR };
}

function pending(what: Pick<Intent, 'action' | 'windowSeconds' | 'letGo'>, cause: Cause): Intent {
  return {
    ...what,
    ...cause,
    askedSeconds: what.windowSeconds,
    limitedBy: null,
    events: [],
    status: 'pending',
  };
}

/** Why the gateway needs a new command, although the one in force says the right thing. */
function causeToRepeat({
  mode,
  sequence,
  inForce,
  released,
  online,
  telemetry,
}: Situation): Cause | null {
  if (inForce?.status === 'expired' && online) {
    return own('resumed', 'The gateway is back, and the command it missed has expired.');
  }
  if (mode !== 'stop' && released && holdsCentreStop(telemetry) && !inForce?.release) {
    return own('resumed', 'The stop that the gateway holds was released.');
  }
  const lead = heldSequence(telemetry) - (inForce?.sequence ?? sequence);
  const outnumbered = lead > 0 || (lead === 0 && inForce?.refusal === 'older');
  return outnumbered
    ? own('resumed', 'The gateway holds a command that is not in the record.')
    : null;
}

function causeOf({ mode, order, previousMode }: Situation): Cause {
  if (order && (mode === 'stop' || mode === 'manual')) {
    const what = mode === 'stop' ? 'Stopped' : `Manual window of ${order.windowSeconds} s set`;
    const text = `${what} by ${order.actor}${order.reason ? `: ${order.reason}` : '.'}`;
    return { reason: { code: mode, text }, actor: order.actor };
  }
  return previousMode === 'automatic'
    ? own('configuration', 'A new configuration changed the automatic window.')
    : own('automatic', `Automatic control takes over from ${previousMode}.`);
}
