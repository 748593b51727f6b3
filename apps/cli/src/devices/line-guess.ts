import type { PhasorChannel, StreamConfig } from '@sunkeel/c37118';

export interface LineGuess {
  pmu: string;
  station?: string | number;
  voltage: string[];
  current: string[];
  singlePhase?: true;
}

type Role = NonNullable<PhasorChannel['component']>;

/** As in VA, IBPM, "Bus 1 phase C", V_L2, V1 and "I+". */
const ROLE_PATTERNS: [Role, RegExp][] = [
  ['a', /^[VUI][ _-]?A|(^|[^A-Z])([VUI]?A|L1)($|[^A-Z0-9])/i],
  ['b', /^[VUI][ _-]?B(?!US)|(^|[^A-Z])([VUI]?B|L2)($|[^A-Z0-9])/i],
  ['c', /^[VUI][ _-]?C|(^|[^A-Z])([VUI]?C|L3)($|[^A-Z0-9])/i],
  ['positive', /(^|[^A-Z])[VUI][ _-]?(1(?!\d)|\+)|POS/i],
];

function roleOf({ name, component }: PhasorChannel): Role | undefined {
  return component ?? ROLE_PATTERNS.find(([, pattern]) => pattern.test(name))?.[0];
}

/** For each station, the first voltages and currents that go together by CFG-3 or by name, or any. */
export function guessLines(pmu: string, { stations }: StreamConfig): LineGuess[] {
  return stations.flatMap(({ name, idcode, phasors }) => {
    const namesakes = stations.filter((other) => other.name === name).length;
    const station = stations.length > 1 && { station: name && namesakes === 1 ? name : idcode };
    const first = (kind: string, role: Role | 'any'): string | undefined =>
      phasors.find((each) => each.kind === kind && (role === 'any' || roleOf(each) === role))?.name;
    const choices: (Role | 'any')[][] = [['a', 'b', 'c'], ['positive'], ['a'], ['any']];
    for (const roles of choices) {
      const [voltage, current] = ['voltage', 'current'].map((kind) =>
        roles.flatMap((role) => first(kind, role) ?? []),
      );
      if (voltage.length < roles.length || current.length < roles.length) continue;
      const single = roles.length === 1 && roles[0] === 'a' && { singlePhase: true as const };
      return [{ pmu, ...station, voltage, current, ...single }];
    }
    return [];
  });
}
