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

interface StationPhasors {
  station: string;
  idcode: number;
  phasors: { name: string; magnitude: number; angleDeg: number }[];
}

/** As the pdc would measure the line. NaN where a phasor is missing. */
export function powerOf(
  line: LineGuess,
  stations: StationPhasors[],
): { pKw: number; qKvar: number } {
  const { phasors } =
    stations.find(({ station, idcode }) => line.station === station || line.station === idcode) ??
    stations[0];
  const phases = line.voltage.length === 1 && !line.singlePhase ? 3 : 1;
  const power = { pKw: 0, qKvar: 0 };
  for (const [n, voltageName] of line.voltage.entries()) {
    const [voltage, current] = [voltageName, line.current[n]].map((wanted) =>
      phasors.find(({ name }) => name === wanted)!,
    );
    const kva = (phases * voltage.magnitude * current.magnitude) / 1000;
    const lagRad = ((voltage.angleDeg - current.angleDeg) * Math.PI) / 180;
    power.pKw += kva * Math.cos(lagRad);
    power.qKvar += kva * Math.sin(lagRad);
  }
  return power;
}
