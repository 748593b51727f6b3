import { InputError } from '@sunkeel/contracts';
import type { ReadOptions } from '../read-options.js';
import { quoted } from '../wording.js';
import { SolarData } from './solar-data.js';

const MAX_DAYS = 366;
/** Rows further apart than this make steps of a cloud's ramp. */
const FINE_STEP_SECONDS = 2;

export interface Irradiance {
  /** The first second. 0 is the start of a file that has no dates. */
  startMs: number;
  /** The file's own offset from UTC, at its first row. */
  utcOffsetMinutes: number;
  sensors: string[];
  /** One array a sensor, one value a second, NaN where unknown. */
  wattsPerM2: Float64Array[];
}

/** The irradiance of a file or a folder, all in memory. */
export async function readIrradiance(
  file: string,
  options: ReadOptions & { sensors?: string[] } = {},
): Promise<Irradiance> {
  const data = await SolarData.open([file], options, MAX_DAYS);
  for (const { name, unit, readAs, stepSeconds } of data.sensors) {
    if (unit !== 'W/m2') {
      throw new InputError(
        `${quoted(name)} in ${file} is ${readAs}, not irradiance. Only simulate and compare take power.`,
      );
    }
    if (stepSeconds !== null && stepSeconds > FINE_STEP_SECONDS) {
      options.onWarning?.(
        `The rows are ${Number(stepSeconds.toPrecision(3))} s apart. Each value is held until the ` +
          'next, so ramps appear as steps.',
      );
    }
  }
  const { startMs, values } = await data.whole();
  const sensors = data.sensors.map(({ name }) => name);
  return { startMs, utcOffsetMinutes: data.utcOffsetMinutes, sensors, wattsPerM2: values };
}
