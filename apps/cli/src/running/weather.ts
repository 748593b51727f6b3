import { InputError } from '@sunkeel/contracts';
import type { PlantSettings } from '@sunkeel/feeder';
import { type Irradiance, readIrradiance } from '@sunkeel/recordings';
import { type PlantFlags, plantOf } from '../plant-flags.js';
import { readOptionsOf } from '../recordings/read-options.js';

export interface WeatherFlags extends PlantFlags {
  irradiance?: string;
  sensors?: string[];
  seed?: number;
}

/** What the simulator plays: a measured day, or without one its own clouds, on this plant. */
export async function weatherOf(
  flags: WeatherFlags,
): Promise<{ irradiance?: Irradiance; seed?: number; plant: PlantSettings }> {
  const { irradiance: file, sensors, seed } = flags;
  const plant = plantOf(flags);
  if (file !== undefined)
    return {
      irradiance: await readIrradiance(file, { sensors, ...readOptionsOf(flags) }),
      seed,
      plant,
    };
  if (sensors)
    throw new InputError('--sensors names columns of a file. Give the file with --irradiance.');
  return { seed, plant };
}
