import type { MethodSettings } from '@sunkeel/contracts';
import type { Signal } from '../framework/method.js';
import { sampleTimesOf, repaired, nearestAt, valuesAt } from './sample-times.js';
import { measuresPower, type Pmu } from './pmus.js';

/** What is searched: a magnitude, as the mean of its phases. */
export interface Stream extends Signal {
  pmu: string;
  phases: Signal[];
  /** A change by less than this share of `levels` is no event. */
  leastShare: number;
  /** A change by this share of `levels` is an event however often it recurs: it may begin a sag. */
  alwaysShare: number;
  levels: Float64Array;
  /** The same PMU's current for a voltage, and its voltage for a current. */
  partner?: Float64Array;
}

export function streamsOf(
  pmu: Pmu,
  fromSeconds: number,
  toSeconds: number,
  settings: MethodSettings<'events'>,
): Stream[] {
  const streamOf = (signals: Signal[], timed = signals[0]): Stream => {
    const times = sampleTimesOf(timed, fromSeconds, toSeconds);
    const { startSeconds, rateHz } = times;
    const phases = signals.map((each) => ({
      ...each,
      startSeconds,
      rateHz,
      values: valuesAt(times, each),
    }));
    const isVoltage = signals[0].quantity === 'voltage';
    const percent = isVoltage ? settings.leastVoltagePercent : settings.leastCurrentPercent;
    const values = meanOf(phases);
    return {
      ...phases[0],
      values,
      levels: values,
      pmu: pmu.name,
      phases,
      leastShare: percent / 100,
      alwaysShare: isVoltage ? settings.sagPercent / 100 / 2 : Infinity,
    };
  };
  const sets = [pmu.voltages, pmu.currents]
    .filter((phasors) => phasors.length > 0)
    .map((phasors) => phasors.map(({ magnitude }) => magnitude));
  const main = sets.map((signals) => streamOf(signals, sets[0][0]));
  if (main.length === 2) [main[0].partner, main[1].partner] = [main[1].values, main[0].values];
  if (measuresPower(pmu)) main.push(angleStreamOf(pmu, main[1]));
  return [...main, ...pmu.others.map((signal) => streamOf([signal]))];
}

/**
 * The change in the angle between current and voltage, times the current, so in amperes. A small
 * capacitor at a power factor near 1 changes neither magnitude enough to be seen.
 */
function angleStreamOf({ voltages, currents }: Pmu, current: Stream): Stream {
  const { startSeconds, rateHz, values: amperes } = current;
  const times = { startSeconds, rateHz, length: amperes.length };
  const summed = new Float64Array(times.length);
  for (const [k, { angle }] of currents.entries()) {
    const [own, reference] = [nearestAt(times, angle!), nearestAt(times, voltages[k].angle!)];
    for (let n = 0, last = 0; n < summed.length; n++) {
      let lead = own[n] - reference[n];
      if (Math.abs(lead - last) > 180) lead -= 360 * Math.round((lead - last) / 360);
      if (!Number.isNaN(lead)) last = lead;
      summed[n] += lead / currents.length;
    }
  }
  const leads = repaired(summed, rateHz, false);
  const phases = [{ ...currents[0].angle!, startSeconds, rateHz, values: leads }];
  const values = new Float64Array(times.length).fill(NaN);
  for (let n = 1, arc = 0; n < values.length; n++) {
    const step = (amperes[n] * (leads[n] - leads[n - 1]) * Math.PI) / 180;
    if (Number.isFinite(step)) values[n] = arc += step;
  }
  return { ...current, quantity: 'angle', values, phases, partner: undefined };
}

function meanOf(phases: Signal[]): Float64Array {
  if (phases.length === 1) return phases[0].values;
  const [a, b, c] = phases.map(({ values }) => values);
  const mean = new Float64Array(a.length);
  for (let n = 0; n < mean.length; n++) mean[n] = (a[n] + b[n] + c[n]) / 3;
  return mean;
}
