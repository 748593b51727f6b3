import type { FeederConfig, ZoneSample } from '@sunkeel/contracts';

/** Samples of one time, in the order of the feeder's zones. */
export type FeederSample = (ZoneSample | undefined)[];

/** Groups samples that are in order of time. Those of zones that the feeder has lost are dropped. */
export function* byTime(
  { zones }: FeederConfig,
  samples: readonly ZoneSample[],
): Generator<[timeMs: number, byZone: FeederSample]> {
  const positions = new Map(zones.map(({ id }, n) => [id, n]));
  for (let next = 0; next < samples.length;) {
    const { timeMs } = samples[next];
    const byZone: FeederSample = zones.map(() => undefined);
    for (; samples[next]?.timeMs === timeMs; next++) {
      const position = positions.get(samples[next].zone);
      if (position !== undefined) byZone[position] = samples[next];
    }
    yield [timeMs, byZone];
  }
}
