import { type Sky, withoutGaps } from '@sunkeel/feeder';
import type { Irradiance } from '@sunkeel/recordings';

/** Zones take the sensors in turn. The first and last values hold before and after the recording. */
export function recordedSky({ startMs, wattsPerM2 }: Irradiance): Sky {
  const sensors = wattsPerM2.map(withoutGaps);
  return (secondMs, zone) => {
    const values = sensors[zone % sensors.length];
    const second = Math.floor((secondMs - startMs) / 1000);
    return values[Math.min(values.length - 1, Math.max(0, second))];
  };
}
