import type { FeederConfig, StandingMode } from './config/site.js';
import type { Mode } from './operation.js';

/** What an operator has asked of a feeder or of one DER. */
export interface Order {
  scope: 'feeder' | 'der';
  /** The id of the feeder or DER. */
  target: string;
  kind: 'mode' | 'manual' | 'stop';
  /** For the kind `mode`. */
  mode: StandingMode | null;
  /** For the kind `manual`. */
  windowSeconds: number | null;
  untilAt: Date | null;
  actor: string;
  reason: string;
}

export interface Ruling {
  mode: Mode;
  /** The order behind the mode; null when the site file's mode holds. */
  order: Order | null;
}

/** A stop outranks shadow, and shadow a manual window. A DER's order outranks its feeder's. */
export function rulingFor(
  feeder: Pick<FeederConfig, 'id' | 'mode'>,
  der: string,
  orders: readonly Order[],
  nowMs: number,
): Ruling {
  const inEffect = (kind: Order['kind']): Order | null => {
    const live = orders.filter(
      (order) => order.kind === kind && (order.untilAt === null || order.untilAt.getTime() > nowMs),
    );
    return (
      live.find(({ scope, target }) => scope === 'der' && target === der) ??
      live.find(({ scope, target }) => scope === 'feeder' && target === feeder.id) ??
      null
    );
  };
  const stop = inEffect('stop');
  if (stop) return { mode: 'stop', order: stop };
  const standing = inEffect('mode');
  if ((standing?.mode ?? feeder.mode) === 'shadow') return { mode: 'shadow', order: standing };
  const manual = inEffect('manual');
  return manual ? { mode: 'manual', order: manual } : { mode: 'automatic', order: standing };
}
