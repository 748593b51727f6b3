import { DER_STATUSES, type SampleQuality, type ZoneSample } from '@sunkeel/contracts';
import type { IntegerRow } from './block-codec.js';

/** The position in this list is what is stored. */
export const QUALITIES: readonly SampleQuality[] = ['good', 'bridged', 'missing', 'late'];
const WATTS_PER_KW = 1000;
const SOC_STEPS = 10_000;

/** The time that a block spans, from a UTC multiple of it. */
export const BLOCK_MS = 600_000;

/** A sample's values, in the order of a row of `samples` and of a packed row after its time. */
export const VALUE_COLUMNS = [
  'quality',
  'p_w',
  'q_var',
  'battery_w',
  'pv_w',
  'window_seconds',
  'soc_permyriad',
  // Blocks of version 0.1 end before it.
  'der_status',
];

/**
 * These follow, for a DER that has a meter or whose PV may be limited. `der_parts` says which, so
 * that a value that is unknown differs from one that the DER never gives.
 */
export const FURTHER_COLUMNS = ['der_parts', 'export_w', 'pv_limit_w', 'curtailed_w'];
const PARTS = { meter: 1, pvLimit: 2 };

/** Selects a row of `samples` as a StoredSample. */
export const STORED_SAMPLE = `zone_key AS key, date_part('epoch', time) * 1000 AS "timeMs",
  ARRAY[${VALUE_COLUMNS.join(', ')}] ||
    CASE WHEN der_parts IS NOT NULL THEN ARRAY[${FURTHER_COLUMNS.join(', ')}] END AS values`;

export interface StoredSample {
  key: number;
  timeMs: number;
  values: IntegerRow;
}

export type Place = Pick<ZoneSample, 'feeder' | 'zone'>;

const scaled = (value: number | null, steps: number): number | null =>
  value && Math.round(value * steps);
const unscaled = (value: number | null, steps: number): number | null => value && value / steps;

export function valuesOf(sample: ZoneSample): IntegerRow {
  const powers = [sample.pKw, sample.qKvar, sample.batteryKw, sample.pvKw];
  const values = [
    QUALITIES.indexOf(sample.quality),
    ...powers.map((power) => scaled(power, WATTS_PER_KW)),
    sample.windowSeconds,
    scaled(sample.soc, SOC_STEPS),
    sample.derStatus ? DER_STATUSES.indexOf(sample.derStatus) : null,
  ];
  const { exportKw, pvLimitKw, curtailedKw } = sample;
  const parts =
    (exportKw === undefined ? 0 : PARTS.meter) | (pvLimitKw === undefined ? 0 : PARTS.pvLimit);
  if (parts === 0) return values;
  const further = [exportKw, pvLimitKw, curtailedKw];
  return [...values, parts, ...further.map((power) => scaled(power ?? null, WATTS_PER_KW))];
}

export function sampleOf({ feeder, zone }: Place, timeMs: number, values: IntegerRow): ZoneSample {
  const [quality, p, q, battery, pv, windowSeconds, soc, status] = values;
  const sample: ZoneSample = {
    feeder,
    zone,
    timeMs: Math.round(timeMs),
    quality: QUALITIES[quality!],
    pKw: unscaled(p, WATTS_PER_KW),
    qKvar: unscaled(q, WATTS_PER_KW),
    batteryKw: unscaled(battery, WATTS_PER_KW),
    pvKw: unscaled(pv, WATTS_PER_KW),
    soc: unscaled(soc, SOC_STEPS),
    windowSeconds,
  };
  if (typeof status === 'number') sample.derStatus = DER_STATUSES[status];
  if (values.length <= VALUE_COLUMNS.length) return sample;
  const [parts, exported, pvLimit, curtailed] = values.slice(VALUE_COLUMNS.length);
  if ((parts ?? 0) & PARTS.meter) sample.exportKw = unscaled(exported, WATTS_PER_KW);
  if ((parts ?? 0) & PARTS.pvLimit) {
    sample.pvLimitKw = unscaled(pvLimit, WATTS_PER_KW);
    sample.curtailedKw = unscaled(curtailed, WATTS_PER_KW);
  }
  return sample;
}
