import { encodeData, floatStation, frameTime, type StreamConfig } from '@sunkeel/c37118';

export const T0 = Date.parse('2014-07-17T14:00:00Z');
export const VOLTS = 2400;

export const stationOf = (name = 'Feeder head', idcode = 1) =>
  floatStation({
    name,
    idcode,
    nominalHz: 60,
    phasors: [
      { name: 'V1', kind: 'voltage' },
      { name: 'I1', kind: 'current' },
    ],
  });

export function streamOf(changes: Partial<StreamConfig> = {}): StreamConfig {
  return { idcode: 1, timeBase: 1_000_000, dataRate: 30, stations: [stationOf()], ...changes };
}

/** Positive-sequence phasors that carry this power. They turn, as they do off nominal frequency. */
export function readingOf(timeMs: number, pKw: number, qKvar = 0) {
  const angleRad = ((timeMs - T0) / 1000) * 0.1;
  const amperes = (Math.hypot(pKw, qKvar) * 1000) / (3 * VOLTS);
  return {
    stat: 0,
    frequencyHz: 60.016,
    rocofHzPerS: 0,
    phasors: [
      { magnitude: VOLTS, angleRad },
      { magnitude: amperes, angleRad: angleRad - Math.atan2(qKvar, pKw) },
    ],
  };
}

type Reading = ReturnType<typeof readingOf>;

/** The frames from `from` to `to` seconds after T0. A number is the power of the only station. */
export function framesOf(
  config: StreamConfig,
  from: number,
  to: number,
  content: number | ((timeMs: number, n: number) => number | Reading[]),
  timeFlags = 0,
): Uint8Array[] {
  const rate = config.dataRate > 0 ? config.dataRate : -1 / config.dataRate;
  return Array.from({ length: Math.round((to - from) * rate) }, (_, n) => {
    const timeMs = T0 + (from + n / rate) * 1000;
    const made = typeof content === 'number' ? content : content(timeMs, n);
    const readings = typeof made === 'number' ? [readingOf(timeMs, made)] : made;
    return encodeData(config, { ...frameTime(timeMs, config.timeBase), timeFlags }, readings);
  });
}

export const lineOf = (pmu: string, changes = {}) => ({
  pmu,
  voltage: ['V1'],
  current: ['I1'],
  ...changes,
});

/** With the DER `der-<id>`, and unless told otherwise one line, on the PMU of the same id. */
export const zoneOf = (id: string, metering: object = { lines: [lineOf(id)] }) => ({
  id,
  ...metering,
  der: { id: `der-${id}`, pvKw: 200, batteryKw: 200, batteryKwh: 40 },
});

/** Seconds after T0, quality, and power to a tenth of a kW. */
export const rowOf = ({ timeMs, quality, pKw }) => [
  (timeMs - T0) / 1000,
  quality,
  pKw === null ? null : Math.round(pKw * 10) / 10 + 0,
];
