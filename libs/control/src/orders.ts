import {
  ConflictError,
  CONTROLLER_ACTOR,
  dersOf,
  type FeederConfig,
  type Order,
  type StandingMode,
  toMs,
} from '@sunkeel/contracts';
import { effectiveMode } from './effective-mode.js';

/** A whole feeder, or one of its DERs. */
export interface Target {
  feeder: FeederConfig;
  der: string | null;
}

/** One request of an operator. The action and its detail go into the audit trail as they are. */
export type Instruction = Pick<Order, 'actor' | 'reason'> &
  (
    | { action: 'set-mode'; detail: { mode: StandingMode; rampOut?: boolean } }
    | { action: 'set-manual'; detail: { windowSeconds: number; durationSeconds: number } }
    | { action: 'end-manual' | 'stop' | 'release-stop' }
  );

/** The feeder's orders after the instruction. It throws a ConflictError where they rule it out. */
export function applyInstruction(
  orders: readonly Order[],
  target: Target,
  instruction: Instruction,
  nowMs: number,
): Order[] {
  const { feeder, der } = target;
  const { actor, reason } = instruction;
  const key =
    der === null
      ? ({ scope: 'feeder', target: feeder.id } as const)
      : ({ scope: 'der', target: der } as const);
  const blank = { ...key, mode: null, windowSeconds: null, untilAt: null, actor, reason };
  const isOwn = (order: Order): boolean => order.scope === key.scope && order.target === key.target;
  // A feeder's mode or manual window replaces those of its DERs. A DER's own stop outlasts its feeder's.
  const without = (kind: Order['kind']): Order[] =>
    orders.filter(
      (order) => order.kind !== kind || !(isOwn(order) || (der === null && kind !== 'stop')),
    );
  const withdraw = (kind: Order['kind']): Order[] => {
    const ofKind = orders.filter((order) => order.kind === kind);
    if (!ofKind.some(isOwn) && ofKind.some(({ scope }) => scope === 'feeder')) {
      throw new ConflictError(`That order is for the whole feeder "${feeder.id}". End it there.`);
    }
    return without(kind);
  };

  switch (instruction.action) {
    case 'set-mode':
      return [...without('mode'), { ...blank, kind: 'mode', ...instruction.detail }];
    case 'set-manual': {
      refuseIfOutranked(orders, target, nowMs);
      const { windowSeconds, durationSeconds } = instruction.detail;
      const untilAt = new Date(nowMs + toMs(durationSeconds));
      return [...without('manual'), { ...blank, kind: 'manual', windowSeconds, untilAt }];
    }
    case 'end-manual':
      return withdraw('manual');
    case 'stop': {
      // While this stop waited for the database, the controller may have adopted it from the gateways.
      const isAdopted = (order: Order): boolean =>
        order.kind === 'stop' && order.actor === CONTROLLER_ACTOR;
      const others = without('stop').filter((order) => der !== null || !isAdopted(order));
      return [...others, { ...blank, kind: 'stop' }];
    }
    case 'release-stop':
      return withdraw('stop');
  }
}

/** A manual window that did nothing now would surprise someone when the stop or shadow ends. */
function refuseIfOutranked(orders: readonly Order[], { feeder, der }: Target, nowMs: number): void {
  const modes = (der ? [der] : dersOf([feeder])).map(
    (id) => effectiveMode(feeder, id, orders, nowMs).mode,
  );
  if (modes.some((mode) => mode === 'automatic' || mode === 'manual')) return;
  const remedy =
    modes[0] === 'stop' ? 'is stopped. Release it' : 'is in shadow. Set it to automatic';
  throw new ConflictError(`${der ?? feeder.id} ${remedy} before you set a manual window.`);
}
