/**
 * An order of the buses in which factoring adds few entries to the matrix: always those with the
 * fewest neighbours first. A radial feeder that is given leaves first keeps its order and adds none.
 */
export function eliminationOrder(
  buses: readonly string[],
  groups: Iterable<readonly string[]>,
): string[] {
  const neighbours = new Map(buses.map((bus) => [bus, new Set<string>()]));
  function join(group: readonly string[]): void {
    for (const a of group) for (const b of group) if (a !== b) neighbours.get(a)!.add(b);
  }
  for (const group of groups) join(group);
  const order: string[] = [];
  while (neighbours.size > 0) {
    const fewest = [...neighbours.values()].reduce((n, { size }) => Math.min(n, size), Infinity);
    for (const [bus, others] of neighbours) {
      if (others.size > fewest) continue;
      for (const other of others) neighbours.get(other)!.delete(bus);
      join([...others]);
      neighbours.delete(bus);
      order.push(bus);
    }
  }
  return order;
}
