import type { StationConfig, StreamConfig } from '@sunkeel/c37118';
import type { LineConfig } from '@sunkeel/contracts';

const CFG2_NAME_LENGTH = 16;
const MOST_LISTED = 24;

/** Where a line's phasors sit in the stream's present layout. */
export interface LineChannels {
  station: number;
  voltage: number[];
  current: number[];
}

/** Finds a line's phasors by name. A string says why they cannot be found. */
export function findChannels(config: StreamConfig, line: LineConfig): LineChannels | string {
  const stations = stationsFor(config, line);
  if (stations.length === 0) {
    return `no station is "${line.station}"; the stream has ${listed(config.stations)}`;
  }
  const results = stations.map((station) => findIn(config.stations[station], station, line));
  const found = results.filter((result) => typeof result !== 'string');
  if (found.length > 1) {
    const names = listed(found.map(({ station }) => config.stations[station]));
    return `the stations ${names} all have "${line.current[0] ?? line.voltage[0]}"; set the line's station`;
  }
  if (results.length === 1) return results[0];
  const wanted = [...line.voltage, ...line.current].map((name) => ({ name }));
  return found[0] ?? `no station has each of the phasors ${listed(wanted)} once`;
}

function stationsFor({ stations }: StreamConfig, { station }: LineConfig): number[] {
  if (typeof station === 'string') return named(stations, station);
  return indicesOf(stations, ({ idcode }) => station === undefined || idcode === station);
}

function findIn(config: StationConfig, station: number, line: LineConfig): LineChannels | string {
  const places: number[] = [];
  for (const name of [...line.voltage, ...line.current]) {
    const matches = named(config.phasors, name);
    if (matches.length !== 1) {
      const count = matches.length === 0 ? 'no phasor' : 'several phasors';
      return `"${config.name}" has ${count} named "${name}", among ${listed(config.phasors)}`;
    }
    if (places.includes(matches[0])) return `"${name}" is the same phasor as another of its line`;
    places.push(matches[0]);
  }
  const phases = line.voltage.length;
  return { station, voltage: places.slice(0, phases), current: places.slice(phases) };
}

/** Exact matches; failing those, any letter case; failing those, a name as CFG-2 cuts it. */
function named(items: readonly { name: string }[], wanted: string): number[] {
  const lower = wanted.toLowerCase();
  const cut = (name: string): string => name.slice(0, CFG2_NAME_LENGTH).trimEnd();
  const tests = [
    (name: string): boolean => name === wanted,
    (name: string): boolean => name.toLowerCase() === lower,
    (name: string): boolean => name === cut(wanted) || cut(name) === wanted,
  ];
  for (const test of tests) {
    const matches = indicesOf(items, ({ name }) => test(name));
    if (matches.length > 0) return matches;
  }
  return [];
}

function indicesOf<T>(items: readonly T[], test: (item: T) => boolean): number[] {
  return [...items.keys()].filter((index) => test(items[index]));
}

function listed(items: readonly { name: string }[]): string {
  const names = items.slice(0, MOST_LISTED).map(({ name }) => `"${name}"`);
  return names.join(', ') + (items.length > MOST_LISTED ? ' and more' : '');
}
