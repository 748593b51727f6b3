import type { FeederConfig, ZoneConfig, ZoneSample } from '@sunkeel/contracts';
import { byTime, type FeederSample } from './by-time.js';
import { RampMeter } from './ramp-meter.js';
import type { Verdict } from './rule-meter.js';
import { nearestMinuteRule, sumSubject, trailOf, zoneSubject } from './subjects.js';

/** A sample with its ramp. That is null where the PMU cannot speak for missing telemetry. */
export type PlottedSample = Omit<ZoneSample, 'feeder' | 'zone' | 'quality' | 'qKvar'> & {
  rampKw: number | null;
};

/** Takes pages of samples in order of time. */
export type Plotter = (samples: readonly ZoneSample[]) => PlottedSample[];

function rampKwOf(ramp: Verdict | null): number | null {
  return ramp && ramp.doubtKw < Infinity ? ramp.amountKw : null;
}

export function zonePlotter(feeder: FeederConfig, zone: ZoneConfig): Plotter {
  const trail = trailOf(feeder, zone);
  const meter = new RampMeter(nearestMinuteRule(feeder, zone), zoneSubject(feeder, trail));
  return (samples) =>
    samples.map((sample) => {
      // Key by key, which is many times faster than a spread.
      const { timeMs, pKw, pvKw, batteryKw, soc, windowSeconds } = sample;
      trail.add(sample);
      const rampKw = rampKwOf(meter.measure(timeMs));
      return { timeMs, pKw, pvKw, batteryKw, soc, windowSeconds, rampKw };
    });
}

/**
 * The zones as one. A zone without telemetry counts as minus its power, shifted to go on from its
 * last output, so the sum's changes are true and its level may include load.
 */
export function sumPlotter(feeder: FeederConfig): Plotter {
  const trails = feeder.zones.map((zone) => trailOf(feeder, zone));
  const meter = new RampMeter(nearestMinuteRule(feeder, null), sumSubject(feeder, trails));
  const loadsKw = feeder.zones.map(() => 0);

  function outputKw(sample: ZoneSample | undefined, n: number): number | null {
    if (!sample) return null;
    const { pKw, pvKw, batteryKw } = sample;
    if (pvKw === null || batteryKw === null) return pKw === null ? null : loadsKw[n] - pKw;
    if (pKw !== null) loadsKw[n] = pKw + pvKw + batteryKw;
    return pvKw + batteryKw;
  }

  return (samples) =>
    [...byTime(feeder, samples)].map(([timeMs, byZone]) => {
      for (const [n, trail] of trails.entries()) trail.add(byZone[n]);
      const sumKw = total(byZone.map(outputKw));
      const batteryKw = total(byZone.map((sample) => sample?.batteryKw ?? 0))!;
      return {
        timeMs,
        pKw: total(byZone.map((sample) => sample?.pKw ?? null)),
        pvKw: sumKw === null ? null : sumKw - batteryKw,
        batteryKw,
        soc: meanSoc(feeder, byZone),
        windowSeconds: null,
        rampKw: rampKwOf(meter.measure(timeMs)),
      };
    });
}

function total(values: (number | null)[]): number | null {
  return values.includes(null) ? null : values.reduce<number>((sum, value) => sum + value!, 0);
}

/** Of the batteries that report one, by their capacity. */
function meanSoc({ zones }: FeederConfig, byZone: FeederSample): number | null {
  let [storedKwh, capacityKwh] = [0, 0];
  for (const [n, { der }] of zones.entries()) {
    const soc = byZone[n]?.soc ?? null;
    if (!der || soc === null) continue;
    storedKwh += soc * der.batteryKwh;
    capacityKwh += der.batteryKwh;
  }
  return capacityKwh > 0 ? storedKwh / capacityKwh : null;
}
