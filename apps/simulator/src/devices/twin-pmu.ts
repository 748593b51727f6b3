import { STAT, type StationReading, type StreamConfig } from '@sunkeel/c37118';
import type { PmuSeries } from '@sunkeel/feeder';
import { frameOf, timeOf } from './pmu.js';

/** STAT's data error for a frame that a concentrator has filled in. */
const ABSENT = 0x8000;

export function readingAt(pmu: PmuSeries, k: number): StationReading {
  const clock = pmu.unlocked[k] ? STAT.syncLost | STAT.timeError : 0;
  return {
    stat: Number.isNaN(pmu.frequencyHz[k]) ? ABSENT : clock,
    frequencyHz: pmu.frequencyHz[k],
    rocofHzPerS: pmu.rocofHzPerS[k],
    phasors: [...pmu.voltages, ...pmu.currents].map(({ magnitude, angleRad }) => ({
      magnitude: magnitude[k],
      angleRad: angleRad[k],
    })),
  };
}

/** As the PMU itself sends them: none during a dropout, and stamped by its own clock. */
export function twinFrames(stream: StreamConfig, fromMs: number, pmu: PmuSeries): Uint8Array[] {
  const frames: Uint8Array[] = [];
  for (const [k, hz] of pmu.frequencyHz.entries()) {
    if (Number.isNaN(hz)) continue;
    const stamped = k + Math.round(pmu.clockErrorSeconds[k] * stream.dataRate);
    frames.push(frameOf(stream, timeOf(stream, fromMs, stamped), readingAt(pmu, k)));
  }
  return frames;
}
