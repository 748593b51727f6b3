import type { EffectiveMode, FeederConfig, Order } from '@sunkeel/contracts';

/** A stop outranks shadow, and shadow a manual window. A DER's order outranks its feeder's. */
export function effectiveMode(
  feeder: Pick<FeederConfig, 'id' | 'mode'>,
  der: string,
  orders: readonly Order[],
  nowMs: number,
): EffectiveMode {
  const inEffect = (kind: Order['kind']): Order | null => {
    const live = orders.filter((order) => order.kind === kind && !hasLapsed(order, nowMs));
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

/** No order is given for more than a week, so one with longer to run met a step of the clock. */
const LONGEST_MS = 8 * 86_400_000;

export function hasLapsed({ untilAt }: Order, nowMs: number): boolean {
  return untilAt !== null && (untilAt.getTime() <= nowMs || untilAt.getTime() > nowMs + LONGEST_MS);
}

export function isStopped(feeder: string, der: string, orders: readonly Order[]): boolean {
  return orders.some(
    ({ kind, scope, target }) => kind === 'stop' && target === (scope === 'der' ? der : feeder),
  );
}
