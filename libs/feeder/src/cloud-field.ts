import { Random } from '@sunkeel/signal';
import { PURPOSE, seedOf } from './seeds.js';
import type { Sky } from './sky.js';

/** Time is divided into periods of this length, each with at most one cloud. */
const PERIOD_SECONDS = 300;
const SHARP_SHARE = 0.75;
const BROAD_SHARE = 0.15;
/** How much later a shadow reaches the next zone. */
const LAG_SECONDS = 3;
const CLEAR_IRRADIANCE = 880;
const HAZE_IRRADIANCE = 25;
const HAZE_PERIOD_SECONDS = 5400;

interface Cloud {
  /** Seconds into its period. */
  middle: number;
  /** From the first shade to the last. */
  seconds: number;
  edgeSeconds: number;
  /** The share of the light that it takes. */
  depth: number;
}

/** Endless daylight with drifting clouds. The first is short and sharp, within 80 s of the start. */
export function cloudField(seed: number, startMs: number): Sky {
  return (secondMs, zone) => {
    const seconds = (secondMs - startMs) / 1000 - LAG_SECONDS * zone;
    const period = Math.floor(seconds / PERIOD_SECONDS);
    const haze = HAZE_IRRADIANCE * Math.sin((2 * Math.PI * seconds) / HAZE_PERIOD_SECONDS);
    const cloud = period < 0 ? null : cloudOf(seed, period, zone);
    const shade = cloud ? shadeOf(cloud, seconds - period * PERIOD_SECONDS) : 0;
    return (CLEAR_IRRADIANCE + haze) * (1 - shade);
  };
}

function cloudOf(seed: number, period: number, zone: number): Cloud | null {
  const random = new Random(seedOf(seed, PURPOSE.clouds, period));
  const between = (low: number, high: number): number => low + (high - low) * random.uniform();
  const kind = period === 0 ? 0 : random.uniform();
  if (kind >= SHARP_SHARE + BROAD_SHARE) return null;
  // No two zones lie under quite the same part of a cloud.
  const thickness = 1 - (0.25 * (seedOf(seed, PURPOSE.clouds, period, zone) >>> 0)) / 2 ** 32;
  const depth = between(0.55, 0.75) * thickness;
  if (kind >= SHARP_SHARE) {
    return { middle: between(110, 190), seconds: between(80, 180), edgeSeconds: 20, depth };
  }
  const seconds = between(10, 16);
  const middle = period === 0 ? between(45, 65) : between(30, 260);
  return { middle, seconds, edgeSeconds: seconds / 2, depth };
}

function shadeOf({ middle, seconds, edgeSeconds, depth }: Cloud, at: number): number {
  const inside = (seconds / 2 - Math.abs(at - middle)) / edgeSeconds;
  return depth * Math.sin((Math.PI / 2) * Math.min(1, Math.max(0, inside))) ** 2;
}
