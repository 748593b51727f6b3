import { CONTROLLER_ACTOR, eventId, type Mode, type Reason, type Ruling } from '@sunkeel/contracts';
import type { Decision } from '@sunkeel/control';
import type { CommandRow } from '@sunkeel/record';

/** A command before it has a number and times. */
export type Intent = Pick<
  CommandRow,
  | 'action'
  | 'windowSeconds'
  | 'askedSeconds'
  | 'limitedBy'
  | 'reason'
  | 'actor'
  | 'events'
  | 'status'
>;

/** One DER, as the controller finds it. */
export interface Situation {
  ruling: Ruling;
  previousMode: Mode;
  automaticWindowSeconds: number;
  /** What a gateway runs until its first command. */
  initialWindowSeconds: number;
  inForce: Pick<CommandRow, 'action' | 'windowSeconds' | 'status'> | undefined;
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
    limitedBy: status === 'overridden' ? mode : decision.limitedBy,
    reason: decision.reason,
    actor: CONTROLLER_ACTOR,
    events: decision.events.map((event) => eventId(feeder, event)),
    status,
  };
}

/** The command that brings the gateway in line with its mode, or null when it is in line. */
export function intentOfMode(situation: Situation): Intent | null {
  const { ruling, inForce, previousMode } = situation;
  if (ruling.mode === 'shadow') return null;
  const action = ruling.mode === 'stop' ? 'stop' : 'smooth';
  const windowSeconds =
    action === 'stop' ? 1 : (ruling.order?.windowSeconds ?? situation.automaticWindowSeconds);

  const held = inForce ?? { action: 'smooth', windowSeconds: situation.initialWindowSeconds };
  const same = held.action === action && held.windowSeconds === windowSeconds;
  const missed = inForce?.status === 'expired' && situation.gatewayOnline;
  const takingOver = !inForce && ruling.mode !== previousMode;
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

interface Cause {
  reason: Reason;
  actor: string;
}

const RESUMED: Cause = {
  reason: { code: 'resumed', text: 'The gateway is back, and the command it missed has expired.' },
  actor: CONTROLLER_ACTOR,
};

function causeOf({ ruling: { mode, order }, previousMode }: Situation): Cause {
  if (order && mode !== 'automatic') {
    const what = mode === 'stop' ? 'Stopped' : `Manual window of ${order.windowSeconds} s set`;
    const text = `${what} by ${order.actor}${order.reason ? `: ${order.reason}` : '.'}`;
    return { reason: { code: mode, text }, actor: order.actor };
  }
  const reason =
    previousMode === 'automatic'
      ? { code: 'configuration', text: 'A new configuration changed the automatic window.' }
      : { code: 'automatic', text: `Automatic control takes over from ${previousMode}.` };
  return { reason, actor: CONTROLLER_ACTOR };
}
