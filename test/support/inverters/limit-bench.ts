import { onTestFinished } from 'vitest';
import { derSchema } from '@sunkeel/contracts';
import { DerEquipment, type FoundLimits, type LimitMemory } from '@sunkeel/inverters';
import { newPlant, serve } from './bench.js';
import { LimitedPv, type LimitedPvTraits } from './limited-pv.js';
import type { Plant } from './registers.js';

/** Keeps what it is given as a file would, for the next gateway. */
export class SavedLimits implements LimitMemory {
  loaded: FoundLimits = {};
  saves = 0;

  async save(limits: FoundLimits): Promise<void> {
    this.loaded = JSON.parse(JSON.stringify(limits));
    this.saves++;
  }
}

/** The equipment of a DER with 10 kW of PV, and a cycle that reads and then limits. */
export function equipmentOn(plant: Plant, keys: object, memory?: LimitMemory) {
  const der = derSchema.parse({ id: 'a', pvKw: 10, ...keys });
  const equipment = new DerEquipment(der, () => plant.nowMs, { info() {}, warn() {} }, memory);
  onTestFinished(() => equipment.close());
  /** Gives the last cycle's fault. */
  const limit = async (limitKw: number | null, safeKw: number | null = null, seconds = 1) => {
    let fault = null;
    for (let k = 0; k < seconds; k++) {
      plant.nowMs += 1000;
      await equipment.readPvKw();
      fault = await equipment.limitPv(limitKw, safeKw);
    }
    return fault;
  };
  return { equipment, limit };
}

/** One inverter of 10 kW. Each `start` is a new gateway with the same state folder. */
export async function limited(traits: LimitedPvTraits = {}) {
  const [plant, memory] = [newPlant({ pvKw: 9 }), new SavedLimits()];
  const pv = new LimitedPv(plant, traits);
  const { at, traffic } = await serve(pv);
  const start = () => equipmentOn(plant, { inverters: [{ ...at, role: 'pv' }] }, memory);
  const wait = (seconds: number) => void (plant.nowMs += 1000 * seconds);
  return { pv, plant, at, traffic, memory, start, wait, ...start() };
}

export const EVERY_KIND: LimitedPvTraits[] = [
  { model: 704 },
  { model: 704, maker: 'Fronius' },
  { model: 704, oneAtATime: true },
  { model: 123 },
  { model: 123, oneAtATime: true },
  { model: 123, maker: 'Fronius' },
  { model: 123, maker: 'KOSTAL', scale: 0 },
  { model: 123, maker: 'FIMER', scale: -1 },
  { model: 123, maker: 'SMA' },
];
