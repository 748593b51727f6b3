import {
  type CommandAction,
  type CommandStatus,
  CONTROLLER_ACTOR,
  type DecisionReason,
  type EffectiveMode,
  eventId,
  type Mode,
  type WindowLimit,
} from '@sunkeel/contracts';
import type { Decision } from '../state.js';

export interface HeldCommand {
  action: CommandAction;
  windowSeconds: number;
  status: CommandStatus;
}

/** A command before it has a number and times. */
export interface Intent extends HeldCommand {
  askedSeconds: number;
  limitedBy: WindowLimit | null;
  reason: DecisionReason;
  actor: string;
  events: string[];
}

/** One DER, as the controller finds it. */
export interface Situation extends EffectiveMode {
  previousMode: Mode;
  automaticWindowSeconds: number;
  /** What a gateway runs until its first command. */
  initialWindowSeconds: number;
  inForce: HeldCommand | undefined;
  gatewayOnline: boolean;
}

const STATUS_OF_DECISION = {
  automatic: 'pending',
  shadow: 'shadow',
  manual: 'overridden',
  stop: 'overridden',
} as const;

/** Every decision is recorded. Only in automatic mode is it sent. */
export function intentOfDecision(feeder: string, decision: Decision, mode: Mode): Intent {
  const status = STATUS_OF_DECISION[mode];
  return {
    action: 'smooth',
    windowSeconds: decision.windowSeconds,
    askedSeconds: decision.askedSeconds,
    limitedBy: mode === 'manual' || mode === 'stop' ? mode : decision.limitedBy,
    reason: decision.reason,
    actor: CONTROLLER_ACTOR,
    events: decision.events.map((event) => eventId(feeder, event)),
    status,
  };
}

/** The command that brings the gateway in line with its mode, or null when it is in line. */
export function intentOfMode(situation: Situation): Intent | null {
  const { mode, order, inForce, previousMode } = situation;
  if (mode === 'shadow') return null;
  const action = mode === 'stop' ? 'stop' : 'smooth';
  const windowSeconds =
    action === 'stop' ? 1 : (order?.windowSeconds ?? situation.automaticWindowSeconds);

  const held = inForce ?? { action: 'smooth', windowSeconds: situation.initialWindowSeconds };
  const same = held.action === action && held.windowSeconds === windowSeconds;
  const missed = inForce?.status === 'expired' && situation.gatewayOnline;
  const takingOver = !inForce && mode !== previousMode;
  if (same && !missed && !takingOver) return null;

  const { reason, actor } = same && missed ? RESUMED : causeOf(situation);
  return {
    action,
    windowSeconds,
    askedSeconds: windowSeconds,
    limitedBy: null,
    reason,
    actor,
    events: [],
    status: 'pending',
  };
}

type Cause = Pick<Intent, 'reason' | 'actor'>;

const RESUMED: Cause = {
  reason: { code: 'resumed', text: 'The gateway is back, and the command it missed has expired.' },
  actor: CONTROLLER_ACTOR,
};

function causeOf({ mode, order, previousMode }: Situation): Cause {
  if (order && (mode === 'stop' || mode === 'manual')) {
    const what = mode === 'stop' ? 'Stopped' : `Manual window of ${order.windowSeconds} s set`;
    const text = `${what} by ${order.actor}${order.reason ? `: ${order.reason}` : '.'}`;
    return { reason: { code: mode, text }, actor: order.actor };
  }
  const reason: DecisionReason =
    previousMode === 'automatic'
      ? { code: 'configuration', text: 'A new configuration changed the automatic window.' }
      : { code: 'automatic', text: `Automatic control takes over from ${previousMode}.` };
  return { reason, actor: CONTROLLER_ACTOR };
}
