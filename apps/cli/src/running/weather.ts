import { InputError } from '@sunkeel/contracts';
import { type Irradiance, readIrradiance } from '@sunkeel/recordings';
import { readOptionsOf } from '../recordings/read-options.js';

export interface WeatherFlags {
  irradiance?: string;
  sensors?: string[];
  seed?: number;
}

/** What the simulator plays: a measured day, or without one its own clouds. */
export async function weatherOf(
  flags: WeatherFlags,
): Promise<{ irradiance?: Irradiance; seed?: number }> {
  const { irradiance: file, sensors, seed } = flags;
  if (file !== undefined)
    return { irradiance: await readIrradiance(file, { sensors, ...readOptionsOf(flags) }), seed };
  if (sensors)
    throw new InputError('--sensors names columns of a file. Give the file with --irradiance.');
  return { seed };
}
