import {
  type FeederConfig,
  RAMP_LIMIT_RULE,
  type ZoneConfig,
  type ZoneSample,
} from '@sunkeel/contracts';
import { byTime, type FeederSample } from './by-time.js';
import { feederExportKw } from './export-meter.js';
import { judgedRulesOf, meterOf, minuteRuleOf, subjectOf, trailsOf } from './subjects.js';

/** What is measured of a sample. Each is null where the PMU cannot speak for missing telemetry. */
interface Amounts {
  /** The output less that of a minute earlier. */
  rampKw: number | null;
  /** What each rule measures, in the order of `judgedRulesOf`. */
  amountsKw: (number | null)[];
}

export type PlottedSample = Omit<ZoneSample, 'feeder' | 'zone' | 'quality' | 'qKvar'> & Amounts;

/** Takes pages of samples in order of time. */
export type Plotter = (samples: readonly ZoneSample[]) => PlottedSample[];

/** The function takes the zone's sample of each time in turn, or for the sum every zone's. */
function measurer(
  feeder: FeederConfig,
  zone: ZoneConfig | null,
): (timeMs: number, samples: FeederSample) => Amounts {
  const trails = trailsOf(feeder, zone ? [zone] : feeder.zones);
  const subject = subjectOf(feeder, zone, trails);
  const rules = judgedRulesOf(feeder, zone);
  const minuteAt = rules.findIndex(({ id }) => id === RAMP_LIMIT_RULE);
  const measured = minuteAt < 0 ? [...rules, minuteRuleOf(feeder, zone)] : rules;
  const meters = measured.map((rule) => meterOf(rule, subject));
  return (timeMs, samples) => {
    for (const [n, trail] of trails.entries()) trail.add(samples[n]);
    const amountsKw = meters.map((meter) => {
      const verdict = meter.measure(timeMs);
      return verdict && verdict.doubtKw < Infinity ? verdict.amountKw : null;
    });
    return { rampKw: minuteAt < 0 ? amountsKw.pop()! : amountsKw[minuteAt], amountsKw };
  };
}

export function zonePlotter(feeder: FeederConfig, zone: ZoneConfig): Plotter {
  const measure = measurer(feeder, zone);
  return (samples) =>
    samples.map((sample) => {
      const { rampKw, amountsKw } = measure(sample.timeMs, [sample]);
      // Key by key, which is many times faster than a spread.
      const { timeMs, pKw, pvKw, batteryKw, soc, windowSeconds } = sample;
      const { exportKw, pvLimitKw, curtailedKw } = sample;
      return {
        timeMs,
        pKw,
        pvKw,
        batteryKw,
        soc,
        windowSeconds,
        exportKw,
        pvLimitKw,
        curtailedKw,
        rampKw,
        amountsKw,
      };
    });
}

/**
 * The zones as one. A zone without telemetry counts as minus its power, shifted to go on from its
 * last output, so the sum's changes are true and its level may include load.
 */
export function sumPlotter(feeder: FeederConfig): Plotter {
  const measure = measurer(feeder, null);
  const curtailing = feeder.zones.flatMap(({ der }, n) => (der?.curtailment ? n : []));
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
      const exportKw = feederExportKw(byZone);
      const curtailedKw = curtailing.map((n) => byZone[n]?.curtailedKw ?? null);
      const sumKw = total(byZone.map(outputKw));
      const batteryKw = total(byZone.map((sample) => sample?.batteryKw ?? 0))!;
      return {
        timeMs,
        pKw: total(byZone.map((sample) => sample?.pKw ?? null)),
        pvKw: sumKw === null ? null : sumKw - batteryKw,
        batteryKw,
        soc: meanSoc(feeder, byZone),
        windowSeconds: null,
        exportKw: Number.isNaN(exportKw) ? null : exportKw,
        curtailedKw: curtailing.length > 0 ? total(curtailedKw) : null,
        ...measure(timeMs, byZone),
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
