import { RegisterRefusal } from '@sunkeel/sunspec';

/*
 * The devices of this folder are written from their makers' register facts, by number. They use
 * none of the product's tables, encoders or profiles.
 */

/** What every simulated device measures and moves. */
export interface Plant {
  nowMs: number;
  pvKw: number;
  soc: number;
  /** What the battery does under its own control. */
  ownKw: number;
}

export const word = (value: number) => Math.round(value) & 0xffff;
export const signed = (register: number) => (register << 16) >> 16;
export const long = (value: number) => [Math.round(value) >>> 16, word(value)];

export function float(value: number): number[] {
  const bytes = Buffer.alloc(4);
  bytes.writeFloatBE(value);
  return [bytes.readUInt16BE(0), bytes.readUInt16BE(2)];
}

export function text(value: string, registers: number): number[] {
  const bytes = Buffer.from(value.padEnd(2 * registers, '\0'));
  return Array.from({ length: registers }, (_, n) => bytes.readUInt16BE(2 * n));
}

export function refuse(code: number): never {
  throw new RegisterRefusal(code);
}

/** Values by the address of their first register. */
export type Table = Record<number, number | number[]>;

export function flatten(table: Table): Record<number, number> {
  return Object.fromEntries(
    Object.entries(table).flatMap(([at, values]) => [values].flat().map((v, n) => [+at + n, v])),
  );
}

/** As most devices do, it refuses a read that covers an unused register. */
export function readTable(table: Table, address: number, count: number): number[] {
  const registers = flatten(table);
  return Array.from({ length: count }, (_, n) => registers[address + n] ?? refuse(2));
}

/** A SunSpec model. Offsets count from its ID, and the other registers read 0xFFFF. */
export function model(id: number, length: number, points: Table = {}): number[] {
  return Object.assign([id, length, ...Array(length).fill(0xffff)], flatten(points));
}

export function common(manufacturer: string, name: string, serial: string): number[] {
  return model(1, 65, { 2: text(manufacturer, 16), 18: text(name, 16), 50: text(serial, 16) });
}

/** Model 160, with a name and watts for each module. Its scale factor follows the largest power. */
export function dcModules(modules: [name: string, watts: number | null][]): number[] {
  const scale = modules.some(([, watts]) => watts! > 6000) ? 0 : -1;
  const points = modules.flatMap(([name, watts], k) => [
    [10 + 20 * k, k + 1],
    [11 + 20 * k, text(name, 8)],
    [21 + 20 * k, watts === null ? 0xffff : word(watts / 10 ** scale)],
  ]);
  const header = { 4: word(scale), 8: modules.length };
  return model(160, 8 + 20 * modules.length, { ...header, ...Object.fromEntries(points) });
}

export function sunspecMap(...models: number[][]): number[] {
  return [0x5375, 0x6e53, ...models.flat(), 0xffff, 0];
}

export function readMap(map: number[], address: number, count: number): number[] {
  const start = address - 40_000;
  return start >= 0 && start + count <= map.length ? map.slice(start, start + count) : refuse(2);
}

/** A read-only SunSpec unit. */
export function sunspecUnit(models: () => number[][]) {
  return {
    read: (address: number, count: number) => readMap(sunspecMap(...models()), address, count),
    write: () => refuse(2),
  };
}

/** A plain three-phase PV inverter. */
export function pvInverter(watts: () => number | null, serial = 'PV-1') {
  const raw = () => (watts() === null ? 0x8000 : word(watts()!));
  return sunspecUnit(() => [common('Acme', 'PV', serial), model(103, 50, { 14: raw(), 15: 0 })]);
}
