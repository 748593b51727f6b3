import type { Sky } from '@sunkeel/feeder';
import type { Irradiance } from '@sunkeel/recordings';

/**
 * Zones take the sensors in turn. Missing data must not look like a cloud, so a gap is crossed in
 * a straight line, and the first and last values hold before and after the recording.
 */
export function recordedSky({ startMs, wattsPerM2 }: Irradiance): Sky {
  const sensors = wattsPerM2.map(bridged);
  return (secondMs, zone) => {
    const values = sensors[zone % sensors.length];
    const second = Math.floor((secondMs - startMs) / 1000);
    return values[Math.min(values.length - 1, Math.max(0, second))];
  };
}

function bridged(recorded: Float64Array): Float64Array {
  const values = recorded.slice();
  let known = -1;
  for (let k = 0; k < values.length; k++) {
    if (Number.isNaN(values[k])) continue;
    const from = known < 0 ? values[k] : values[known];
    for (let j = known + 1; j < k; j++) {
      values[j] = from + ((values[k] - from) * (j - known)) / (k - known);
    }
    known = k;
  }
  return values.fill(known < 0 ? 0 : values[known], known + 1);
}
