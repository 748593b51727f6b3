import { rulesOf } from '@sunkeel/contracts';
import { exportLimitKw } from '@sunkeel/rules';
import type { Study } from '../closed-loop.js';
import { sumOfZones } from '../feeder-limit.js';
import type { StudyPolicy } from '../scenario.js';
import { availableOf, type ZoneSeries } from '../zone-plant.js';

/** A day fits at full resolution. Longer studies are thinned to about this. */
const MOST_POINTS = 100_000;

const POLICY_COLOURS: Record<StudyPolicy, string> = {
  adaptive: '#0b62a4',
  paper: '#b5367a',
  fixed: '#1b8a5a',
  'ramp-limit': '#1d2939',
  none: '#98a2b3',
};

/** Rounded to 1/scale and written as differences, which are mostly one digit. */
export interface Packed {
  scale: number;
  steps: number[];
}

/** Each is given where it applies. No PV limit is drawn at the PV's rating. */
export interface Limiting {
  pvLimit?: Packed;
  curtailed?: Packed;
  estimatedCurtailed?: Packed;
  exported?: Packed;
}

/** Times are seconds since the study's start. */
export interface PlotData {
  /** The start on the site's clocks, in seconds since 1970. */
  localStart: number;
  seconds: number;
  stride: number;
  /** The sum of the zones has no events or window of its own. */
  zones: {
    id: string;
    /** What the sun offers. */
    pv: Packed;
    isSum: boolean;
    hasBattery: boolean;
    exportLimitKw: number | null;
  }[];
  policies: {
    name: string;
    colour: string;
    zones: ({
      der: Packed;
      soc: Packed;
      window: Packed;
      voltage: Packed | null;
      events: [peak: number, size: number][];
    } & Limiting)[];
    /** The events' sizes are kilowatts, or else scores. */
    sized: boolean;
    intervalStarts: number[];
    similarity: { label: string; zones: string[]; degrees: number[] }[];
  }[];
}

/** Each pair of points holds the extremes of its stretch, so that thinning hides no ramp. */
function pack(values: ArrayLike<number>, scale: number, stride: number): Packed {
  const steps: number[] = [];
  let last = 0;
  function put(k: number): void {
    const value = Math.round(values[k] * scale);
    steps.push(value - last);
    last = value;
  }
  for (let from = 0; from < values.length; from += 2 * stride) {
    let low = from;
    let high = from;
    for (let k = from; k < Math.min(from + 2 * stride, values.length); k++) {
      if (values[k] < values[low]) low = k;
      if (values[k] > values[high]) high = k;
    }
    put(Math.min(low, high));
    if (from + stride < values.length) put(Math.max(low, high));
  }
  return { scale, steps };
}

/** Where the limit is on the sum, that comes first, with no voltage of its own. */
function withSum(study: Study): Study {
  if (study.scenario.limitAt !== 'feeder') return study;
  const grid = study.grid && {
    ...study.grid,
    voltagePu: [new Float64Array(), ...study.grid.voltagePu],
  };
  return { ...study, grid, series: [sumOfZones(study.series), ...study.series] };
}

export function plotDataOf(given: readonly Study[]): PlotData {
  const studies = given.map(withSum);
  const [{ scenario, series }] = studies;
  const seconds = series[0].pvKw.length;
  const stride = Math.ceil(seconds / MOST_POINTS);
  const secondOf = (timeMs: number): number => (timeMs - scenario.startMs) / 1000;
  const powerScale = 10 ** Math.ceil(Math.log10(2000 / series[0].zone.der.pvKw));
  const power = (kw: Float64Array): Packed => pack(kw, powerScale, stride);
  const limiting = ({ zone, pvKw, curtailment, exportKw }: ZoneSeries): Limiting => ({
    ...(curtailment && {
      pvLimit: power(curtailment.limitKw.map((kw) => (Number.isNaN(kw) ? zone.der.pvKw : kw))),
      curtailed: power(curtailment.availableKw.map((kw, k) => kw - pvKw[k])),
      estimatedCurtailed: power(curtailment.estimatedKw),
    }),
    exported: exportKw && power(exportKw),
  });
  return {
    localStart: scenario.startMs / 1000 + 60 * scenario.utcOffsetMinutes,
    seconds,
    stride,
    zones: series.map((one, n) => ({
      id: one.zone.id,
      pv: power(availableOf(one)),
      isSum: n === 0 && scenario.limitAt === 'feeder',
      hasBattery: one.zone.der.batteryKw > 0,
      exportLimitKw: exportLimitKw(rulesOf(one.zone.der)),
    })),
    policies: studies.map(({ scenario, series, grid, events, intervals }) => ({
      name: scenario.policy,
      colour: POLICY_COLOURS[scenario.policy],
      zones: series.map(({ zone, derKw, soc, windowSeconds }, n) => ({
        der: power(derKw),
        ...limiting(series[n]),
        soc: pack(soc, 1000, stride),
        window: pack(windowSeconds, 1, stride),
        voltage: grid?.voltagePu[n].length ? pack(grid.voltagePu[n], 10_000, stride) : null,
        events: events
          .filter((event) => event.zone === zone.id && event.cause === 'der')
          .map(({ peakMs, sizeKw, direction, score }) => [
            secondOf(peakMs),
            Number(((sizeKw ?? score) * (direction === 'down' ? -1 : 1)).toPrecision(3)),
          ]),
      })),
      sized: scenario.policy !== 'paper',
      intervalStarts: intervals.map((interval) => secondOf(interval.startMs)),
      similarity: intervals[0].similarity.map(({ zones }, pair) => ({
        label: zones.join(' and '),
        zones,
        degrees: intervals.map(({ similarity }) => Number(similarity[pair].degree.toFixed(2))),
      })),
    })),
  };
}
