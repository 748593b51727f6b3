import { InputError } from '@sunkeel/contracts';
import type { Cadence } from '../channels/cadence.js';
import { parseUnit } from '../units.js';
import { quoted, rounded } from '../wording.js';
import {
  behaviourObjection,
  LEAST_DAYLIGHT,
  LEAST_JUDGED_ROWS,
  type MeasuredCandidate,
  type SolarOptions,
} from './choose-columns.js';
import { isReset, type ColumnStats } from './column-stats.js';

/** Outside this range a value is a logger's code for "no reading", such as -9999. */
const PLAUSIBLE_WATTS_PER_M2 = { least: -50, most: 2500 };
const UNLIKELY_WATTS_PER_M2 = 1500;
const MOST_PER_UNIT = 1.6;
/** To Wh/m² for irradiation, and to kWh for energy. */
const ENERGY_SCALES: Record<string, number> = {
  'Wh/m2': 1,
  'kWh/m2': 1000,
  'J/m2': 1 / 3600,
  'kJ/m2': 1 / 3.6,
  'MJ/m2': 1000 / 3.6,
  'J/cm2': 10 / 3.6,
  Wh: 1e-3,
  kWh: 1,
  MWh: 1000,
};
const COUNTER_NAME = /total|accum|cumul|counter|today|daily|lifetime|meter|gesamt|tages|zähler/i;

/** The unit of the values that a study gets. Power in `pu` is a share of the PV rating. */
export type SolarUnit = 'W/m2' | 'kW' | 'pu';

/** How a column's numbers become irradiance or power. */
export interface Conversion {
  unit: SolarUnit;
  /** In words, such as "PV energy a row in kWh". */
  readAs: string;
  scale: number;
  /** The column is a running total, and its rise an hour is what `scale` multiplies. */
  isCounter: boolean;
  /** After conversion. A value outside `least` to `most` is unknown. */
  peak: number;
  least: number;
  most: number;
}

function askForUnit(file: string, name: string, problem: string, units: string): InputError {
  return new InputError(
    `${file}: ${quoted(name)} ${problem}. Give its unit with --unit ${JSON.stringify(`${name}=UNIT`)}, where UNIT is ${units}.`,
  );
}

/** The unit of a column that states none, where the values leave no doubt. */
function assumedUnit(file: string, column: MeasuredCandidate, options: SolarOptions): string {
  const { channel, stats, measures, isChosen } = column;
  const { peak, count } = stats;
  const ask = (problem: string, units: string): InputError =>
    askForUnit(file, channel.name, problem, units);
  const peaks = `peaks at ${rounded(Math.max(peak, stats.negativePeak))}`;
  if (measures === 'power' || options.powerOnly) {
    throw ask(
      `looks like PV power or energy, not irradiance. It ${peaks} and names no unit`,
      'W, kW, MW, pu, Wh, kWh or MWh',
    );
  }
  if (column.kind === 'irradiation')
    throw ask('looks like a sum of sunshine, and names no unit', 'such as Wh/m2, kJ/m2 or MJ/m2');
  if (count < LEAST_JUDGED_ROWS) return 'W/m2';
  const anyUnit = 'W/m2 or kW/m2 for irradiance, or W, kW, MW or pu for PV power';
  const looksPerUnit = peak > 0.1 && peak <= MOST_PER_UNIT && stats.min > -0.05;
  if (measures === 'irradiance' && looksPerUnit) {
    options.onWarning?.(
      `${quoted(channel.name)} ${peaks} and names no unit, so it was read as kW/m2. --unit sets another.`,
    );
    return 'kW/m2';
  }
  const isTooHigh = peak > PLAUSIBLE_WATTS_PER_M2.most;
  const isTooLow =
    measures === undefined &&
    (looksPerUnit || (!isChosen && peak < LEAST_DAYLIGHT && stats.darkShare < 0.1));
  if (measures === undefined && peak > UNLIKELY_WATTS_PER_M2 && !isTooHigh) {
    options.onWarning?.(
      `${quoted(channel.name)} ${peaks}, which is very high for W/m2. If it is power, give its unit with --unit.`,
    );
  }
  if (isTooHigh || isTooLow) {
    throw ask(
      `names no unit and ${peaks}, which is not like sunshine in W/m2`,
      measures ? 'such as W/m2, Wh/m2 or kJ/m2' : anyUnit,
    );
  }
  return 'W/m2';
}

/** A running total rises, or starts again from zero; it does not fall back as a row's energy does. */
function isCounter(
  name: string,
  { rises, falls, min, max, firstSeconds, lastSeconds }: ColumnStats,
): boolean {
  if (rises === 0 || falls * 100 > rises) return false;
  return (
    COUNTER_NAME.test(name) || lastSeconds - firstSeconds > 12 * 3600 || min > 20 * (max - min)
  );
}

function energyConversion(
  file: string,
  { channel, stats }: MeasuredCandidate,
  unit: string,
  cadences: Cadence[],
): Pick<Conversion, 'readAs' | 'scale' | 'isCounter'> {
  const what = unit.includes('/') ? 'irradiation' : 'PV energy';
  if (isCounter(channel.name, stats)) {
    return {
      readAs: `a running total of ${what} in ${unit}`,
      scale: ENERGY_SCALES[unit],
      isCounter: true,
    };
  }
  const [{ rateHz }] = cadences;
  if (rateHz === null || cadences.some((one) => !one.isEven || one.rateHz !== rateHz)) {
    throw new InputError(
      `${file}: ${quoted(channel.name)} is ${what} a row, and the rows have no single step, so it cannot be turned into power.`,
    );
  }
  return {
    readAs: `${what} a row in ${unit}`,
    scale: ENERGY_SCALES[unit] * rateHz * 3600,
    isCounter: false,
  };
}

function scaleOf(
  file: string,
  column: MeasuredCandidate,
  unit: string,
  cadences: Cadence[],
): Pick<Conversion, 'unit' | 'readAs' | 'scale' | 'isCounter'> {
  if (Object.hasOwn(ENERGY_SCALES, unit)) {
    return {
      unit: unit.includes('/') ? 'W/m2' : 'kW',
      ...energyConversion(file, column, unit, cadences),
    };
  }
  const { quantity, scale = 1 } = parseUnit(unit) ?? {};
  const share = unit === 'pu' ? 1 : unit === '%' ? 0.01 : undefined;
  const irradiance = { unit: 'W/m2', readAs: `irradiance in ${unit}`, isCounter: false } as const;
  const power = { unit: 'kW', readAs: `PV power in ${unit}`, isCounter: false } as const;
  if (quantity === 'irradiance') return { ...irradiance, scale };
  if (quantity === 'activePower') return { ...power, scale: scale / 1000 };
  if (share && column.measures === 'irradiance') return { ...irradiance, scale: share * 1000 };
  // A percentage may as well be a humidity.
  if (share && (unit === 'pu' || column.measures === 'power'))
    return { ...power, unit: 'pu', scale: share };
  throw new InputError(
    `The sensor ${quoted(column.channel.name)} is in ${quoted(unit)}, which is neither irradiance ` +
      'nor power. If the header names the wrong unit, give the right one with --unit.',
  );
}

/** Works out a column's unit and scale, and refuses values that contradict them. */
export function conversionOf(
  file: string,
  column: MeasuredCandidate,
  cadences: Cadence[],
  options: SolarOptions,
): Conversion {
  const { channel, stats } = column;
  const name = quoted(channel.name);
  const found = scaleOf(file, column, channel.unit ?? assumedUnit(file, column, options), cadences);
  if (channel.unit === null) found.readAs += ' (assumed)';
  const objection = column.objection ?? behaviourObjection(column);
  if (objection) options.onWarning?.(`${name} seems to be ${objection}. It is used all the same.`);
  if (!column.isChosen && ['other power', 'other energy'].includes(column.kind)) {
    options.onWarning?.(`${name} was taken to be the PV's, though its name does not say so.`);
  }
  let peak = (found.isCounter ? stats.peakPace : stats.peak) * found.scale;

  if (found.unit === 'W/m2') {
    if (peak > PLAUSIBLE_WATTS_PER_M2.most && stats.count >= LEAST_JUDGED_ROWS) {
      const problem = `would reach ${rounded(peak)} W/m2 as ${found.readAs}, which is more than the sun gives`;
      throw askForUnit(file, channel.name, problem, 'such as W/m2, Wh/m2 or kJ/m2');
    }
    if (peak < LEAST_DAYLIGHT) {
      options.onWarning?.(
        `${name} peaks at ${rounded(peak)} W/m2, which is hardly daylight. If it has another unit, give that with --unit.`,
      );
    }
    return { ...found, peak, ...PLAUSIBLE_WATTS_PER_M2 };
  }
  const negativePeak = stats.negativePeak * found.scale;
  if (negativePeak > 10 * peak && stats.min < stats.max * 2) {
    options.onWarning?.(
      `${name} is negative, as a meter counts generation, so its sign was turned.`,
    );
    [found.scale, peak] = [-found.scale, negativePeak];
  } else if (negativePeak > 0.2 * peak && !column.isChosen) {
    throw new InputError(
      `${file}: ${name} runs from ${rounded(stats.min)} to ${rounded(stats.max)}, as the power ` +
        'of a whole site or of a battery does. A study needs the power of the PV alone.',
    );
  }
  if (found.unit === 'pu' && peak > MOST_PER_UNIT) {
    throw askForUnit(
      file,
      channel.name,
      `would reach ${rounded(peak)} times its rating`,
      'W, kW or MW',
    );
  }
  return { ...found, peak, least: -0.2 * peak, most: 1.001 * peak };
}

/** The values of consecutive rows in the study's unit, NaN where unknown. */
export function converted(
  times: number[],
  values: number[],
  { scale, isCounter, least, most }: Conversion,
): number[] {
  const riseAnHour = (i: number): number =>
    isReset(values[i], values[i + 1])
      ? 0
      : ((values[i + 1] - values[i]) / (times[i + 1] - times[i])) * 3600;
  return values.map((written, i) => {
    // A counter's last row has no next, and keeps the pace of the one before.
    const value = scale * (isCounter ? riseAnHour(Math.min(i, values.length - 2)) : written);
    return value >= least && value <= most ? value : NaN;
  });
}
