import { type Order, placesOf, type Site } from '@sunkeel/contracts';

/** A DER's id, and those of its feeder and zone. */
export interface DerLocation {
  id: string;
  feeder: string;
  zone: string;
}

/**
 * The orders under a new site file's names. `before` has the DERs of the previous one. Every order
 * follows a renamed feeder or DER. A DER that leaves its feeder takes the feeder's stop or shadow along.
 */
export function carryOrders(
  orders: readonly Order[],
  before: readonly DerLocation[],
  site: Site,
): Order[] {
  const now = [...placesOf(site)].map(([id, { feeder, zone }]) => ({
    id,
    feeder: feeder.id,
    zone: zone.id,
  }));
  const isGone = (feeder: string): boolean => !site.feeders.some(({ id }) => id === feeder);
  const isNew = (feeder: string): boolean => !before.some((der) => der.feeder === feeder);
  const newcomers = now.filter(({ id }) => !before.some((der) => der.id === id));

  /** The same DER, or else the new one in its zone. */
  const successorOf = (old: DerLocation): DerLocation | undefined =>
    now.find(({ id }) => id === old.id) ??
    newcomers.find(
      ({ feeder, zone }) =>
        zone === old.zone && (feeder === old.feeder || (isGone(old.feeder) && isNew(feeder))),
    );

  const forFeeder = (order: Order): Order[] => {
    const ders = before.filter(({ feeder }) => feeder === order.target);
    if (ders.length === 0) return [order];
    const [first, second] = new Set(ders.flatMap((der) => successorOf(der)?.feeder ?? []));
    const renamed =
      isGone(order.target) && first !== undefined && second === undefined && isNew(first);
    const target = renamed ? first : order.target;
    const leavers = ders.flatMap((der) => {
      const next = successorOf(der);
      // The gateway of a removed DER may still be running.
      if (!next) return order.kind === 'stop' ? der.id : [];
      return next.feeder !== target && (order.kind === 'stop' || order.mode === 'shadow')
        ? next.id
        : [];
    });
    const own = leavers.map((id): Order => ({ ...order, scope: 'der', target: id }));
    if (renamed) return [{ ...order, target }, ...own];
    return isGone(target) ? own : [order, ...own];
  };

  const forDer = (order: Order): Order[] => {
    const old = before.find(({ id }) => id === order.target);
    const next = old && successorOf(old);
    if (!next || next.id === order.target) return [order];
    // The gateway may still be running under its old id, so a stop stays on that too.
    return [{ ...order, target: next.id }, ...(order.kind === 'stop' ? [order] : [])];
  };

  const carried = orders.flatMap((order) =>
    order.scope === 'feeder' ? forFeeder(order) : forDer(order),
  );
  // Of two orders for the same thing, the one that was there stays.
  const byKey = new Map<string, Order>();
  for (const order of carried) {
    const key = `${order.scope} ${order.target} ${order.kind}`;
    if (!byKey.has(key) || orders.includes(order)) byKey.set(key, order);
  }
  return [...byKey.values()];
}
