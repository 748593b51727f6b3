import { InputError } from '@sunkeel/contracts';
import type { PlantSettings } from '@sunkeel/plant';
import { type Irradiance, readIrradiance } from '@sunkeel/recordings';
import { type WindFlags, zoneDelaySeconds } from '../layout-flags.js';
import { type PlantFlags, plantOf, type RunFlags } from '../plant-flags.js';
import { readOptionsOf } from '../recordings/read-options.js';

export interface WeatherFlags extends PlantFlags, RunFlags, WindFlags {
  irradiance?: string;
  sensors?: string[];
  seed?: number;
}

export interface Weather extends RunFlags {
  irradiance?: Irradiance;
  seed?: number;
  plant: PlantSettings;
  zoneDelaySeconds: number;
}

/** What the simulator plays: a measured day, or without one its own clouds, on this plant. */
export async function weatherOf(flags: WeatherFlags): Promise<Weather> {
  const { irradiance: file, sensors, seed, soc, loadKw } = flags;
  const weather = {
    seed,
    soc,
    loadKw,
    plant: plantOf(flags),
    zoneDelaySeconds: zoneDelaySeconds(flags),
  };
  if (file !== undefined)
    return {
      ...weather,
      irradiance: await readIrradiance(file, { sensors, ...readOptionsOf(flags) }),
    };
  if (sensors)
    throw new InputError('--sensors names columns of a file. Give the file with --irradiance.');
  return weather;
}
