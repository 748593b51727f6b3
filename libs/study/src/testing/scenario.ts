import { controlSchema, detectionSchema } from '@sunkeel/contracts';
import { Random, REFERENCE_ZONES } from '@sunkeel/feeder';
import type { Scenario } from '../scenario.js';

export const START_MS = Date.parse('2024-06-01T12:00:00Z');

/** The reference site, with one zone for each series of irradiance. */
export function scenarioOf(
  irradiance: ArrayLike<number>[],
  change: Partial<Scenario> = {},
): Scenario {
  return {
    policy: 'adaptive',
    startMs: START_MS,
    utcOffsetMinutes: 0,
    zones: irradiance.map((values, n) => ({
      ...REFERENCE_ZONES[n],
      sensor: `s${n + 1}`,
      irradiance: Float64Array.from(values),
    })),
    detection: detectionSchema.parse({}),
    control: controlSchema.parse({}),
    fixedWindowSeconds: 600,
    seed: 1,
    telemetryAgeSeconds: 0,
    commandDelaySeconds: 1,
    loadChanges: [],
    ...change,
  };
}

/** Sunrise to sunset under broken cloud, which reaches each of three zones 15 s after the last. */
export function brokenCloud(seconds: number, seed: number): number[][] {
  const random = new Random(seed);
  let aim = 1;
  let light = 1;
  const passing = Array.from({ length: seconds + 30 }, () => {
    if (random.uniform() < 1 / 90) aim = random.uniform() < 0.5 ? 1 : 0.2 + 0.5 * random.uniform();
    return (light += (aim - light) / 5);
  });
  return [30, 15, 0].map((lead) =>
    Array.from({ length: seconds }, (_, k) =>
      Math.round(1000 * Math.sin((Math.PI * k) / seconds) * passing[k + lead]),
    ),
  );
}
