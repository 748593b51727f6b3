import {
  type Block,
  KNOWN_MODELS,
  type Model,
  type Point,
  spanOf,
  type SunSpecDevice,
} from '@sunkeel/sunspec';
import type { UnitPort } from '../modbus/modbus-link.js';
import type { SunSpecUnit } from '../sunspec/sunspec-unit.js';
import type { Term, Write } from './profile-schema.js';

/** The most registers in one read. */
export const LONGEST_READ = 125;

export type Place = Term | Write;

/** The units behind a link. Undefined means the device's own unit id. */
export interface Units {
  port(unitId: number | undefined): UnitPort;
  sunspec(unitId: number | undefined): SunSpecUnit;
}

export function modelOf(id: number): Model {
  return KNOWN_MODELS.find((model) => model.id === id) ?? { id, length: 0, points: {} };
}

/** For a wire address, the point's offset is that address. Undefined if the place is incomplete. */
export function findPoint(place: Place): Point | undefined {
  const { model, point, address, offset = address, type, scaleOffset } = place;
  if (point === undefined) {
    return offset === undefined || !type ? undefined : { offset, type, scale: scaleOffset };
  }
  const { points } = modelOf(model ?? 0);
  return Object.hasOwn(points, point) ? points[point] : undefined;
}

/** Of a profile that has been checked. */
export function pointOf(place: Place): Point {
  return findPoint(place)!;
}

/** One request for the points and their scale factors. The block counts from the model's ID. */
export async function readPoints(
  device: SunSpecDevice,
  model: Model,
  points: Point[],
): Promise<Block> {
  const span = spanOf(points);
  if (span <= LONGEST_READ) return device.read(model, span);
  const first = Math.min(...points.map(({ offset, scale = offset }) => Math.min(offset, scale)));
  const part = await device.readPart(model, first, span - first);
  return [...Array<number>(first).fill(0), ...Array.from(part)];
}
