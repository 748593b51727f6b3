import type { ZoneSample } from '@sunkeel/contracts';
import { START_MS } from './samples.js';

/** What is true in one second. `told` replaces what telemetry says of it. */
export interface Truth {
  pvKw: number;
  batteryKw?: number;
  soc?: number;
  loadKw?: number;
  qKvar?: number;
  told?: Partial<ZoneSample>;
}

export const NO_TELEMETRY = { pvKw: null, batteryKw: null, soc: null, windowSeconds: null };

/** A sample a second for one zone of feeder f1, in which the PMU sees load less output. */
export function derSamples(
  zone: string,
  [from, to]: [number, number],
  truthAt: (second: number) => Truth,
): ZoneSample[] {
  return Array.from({ length: to - from }, (_, n) => {
    const { pvKw, batteryKw = 0, soc = 0.5, loadKw = 300, qKvar = 50, told } = truthAt(from + n);
    const pKw = loadKw - pvKw - batteryKw;
    const readings = { pKw, qKvar, pvKw, batteryKw, soc, windowSeconds: 1 };
    const timeMs = START_MS + (from + n) * 1000;
    return { feeder: 'f1', zone, timeMs, quality: 'good', ...readings, ...told };
  });
}
