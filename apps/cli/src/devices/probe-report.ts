import { Document, isScalar, visit } from 'yaml';
import { framesPerSecond, STAT, type StationConfig, type StationReading } from '@sunkeel/c37118';
import { FREQUENCY_BAND_HZ, isWild } from '@sunkeel/concentration';
import { isoTime } from '@sunkeel/contracts';
import { guessLines, type LineGuess, powerOf } from './line-guess.js';
import type { Observation } from './probe.js';

const STAT_WORDS = {
  dataError: 'data error',
  syncLost: 'sync lost',
  sortedByArrival: 'sorted by arrival',
  trigger: 'trigger',
  configChanging: 'configuration changing',
  modified: 'modified',
} as const;
const CLOCK_WARNING_MS = 1000;

/** NaN is a value that is missing, and null in JSON. */
interface StationReport {
  station: string;
  idcode: number;
  nominalHz: number;
  stat: number | null;
  frequencyHz: number;
  phasors: { name: string; unit: 'V' | 'A'; magnitude: number; angleDeg: number }[];
  analogs: { name: string; value: number }[];
  digitals: { names: string[]; word: number | null }[];
}

export interface ProbeReport {
  idcode: number;
  rateHz: number;
  header: string | null;
  time: string | null;
  latencyMs: number | null;
  pmus: StationReport[];
  /** Of each guessed line, in the direction of its current. */
  powers: { pKw: number; qKvar: number }[];
  configuration: { pmus: Record<string, unknown>[]; lines: LineGuess[] };
}

export function reportOf(
  { config, header, frame }: Observation,
  entry: Record<string, unknown>,
): ProbeReport {
  const pmus = config.stations.map((station, n) => stationReport(station, frame?.readings[n]));
  const lines = guessLines(String(entry.id), config);
  return {
    idcode: config.idcode,
    rateHz: framesPerSecond(config),
    header,
    time: frame && isoTime(Math.round(frame.timeMs)),
    latencyMs: frame && Math.round(frame.arrivedMs - frame.timeMs),
    pmus,
    powers: lines.map((line) => powerOf(line, pmus)),
    configuration: { pmus: [{ ...entry, ...frequencyKey(pmus) }], lines },
  };
}

/** The key that a stream needs if its FREQ is not the frequency. */
function frequencyKey(pmus: StationReport[]): { frequency?: 'deviation' | 'ignore' } {
  const live = pmus.filter(({ phasors }) =>
    phasors.some(({ unit, magnitude }) => unit === 'V' && magnitude > 0),
  );
  if (live.some(({ frequencyHz, nominalHz }) => isWild(frequencyHz, nominalHz))) {
    return { frequency: 'ignore' };
  }
  // Exactly 0 is more likely an empty field, which needs no key.
  const deviates = ({ frequencyHz }: StationReport): boolean =>
    frequencyHz !== 0 && Math.abs(frequencyHz) <= FREQUENCY_BAND_HZ;
  return live.length > 0 && live.every(deviates) ? { frequency: 'deviation' } : {};
}

function stationReport(config: StationConfig, reading?: Required<StationReading>): StationReport {
  return {
    station: config.name,
    idcode: config.idcode,
    nominalHz: config.nominalHz,
    stat: reading?.stat ?? null,
    frequencyHz: reading?.frequencyHz ?? NaN,
    phasors: config.phasors.map(({ name, kind }, n) => ({
      name,
      unit: kind === 'voltage' ? 'V' : 'A',
      magnitude: reading?.phasors[n].magnitude ?? NaN,
      angleDeg: ((reading?.phasors[n].angleRad ?? NaN) * 180) / Math.PI,
    })),
    analogs: config.analogs.map(({ name }, n) => ({ name, value: reading?.analogs[n] ?? NaN })),
    digitals: config.digitals.map(({ names }, n) => ({
      names,
      word: reading?.digitals[n] ?? null,
    })),
  };
}

export function describeProbe(report: ProbeReport): string {
  const { idcode, rateHz, header, time, latencyMs } = report;
  const rate = rateHz < 1 ? `a frame every ${Math.round(1 / rateHz)} s` : `${rateHz} frames/s`;
  const lines = [`Stream ${idcode}, ${rateHz === 0 ? 'no rate' : rate}`];
  if (header) lines.push(`Header: ${header.replace(/\s+/g, ' ')}`);
  if (latencyMs !== null) {
    const off = Math.abs(latencyMs) > CLOCK_WARNING_MS ? ': check both clocks' : '';
    const age = `${Math.abs(latencyMs) / 1000} s ${latencyMs < 0 ? 'ahead of' : 'behind'}`;
    lines.push(`Newest frame: ${time}, ${age} this machine${off}`);
  }
  for (const station of report.pmus) lines.push('', ...describeStation(station));
  lines.push(...describePowers(report), '', ...describeConfiguration(report.configuration));
  return `${lines.map(harmless).join('\n')}\n`;
}

function describeStation(report: StationReport): string[] {
  const { station, idcode, nominalHz, stat, frequencyHz, phasors, analogs, digitals } = report;
  const width = Math.max(12, ...[...phasors, ...analogs].map(({ name }) => name.length));
  const row = (name: string, value: string): string => `  ${name.padEnd(width)}  ${value}`;
  const fixed = (value: number, unit = '', places = 12): string =>
    Number.isNaN(value) ? 'missing'.padStart(places) : value.toFixed(3).padStart(places) + unit;
  const flags = Object.entries(STAT_WORDS)
    .filter(([key]) => (stat ?? 0) & STAT[key as keyof typeof STAT_WORDS])
    .map(([, word]) => `, ${word}`);
  return [
    `${station} (IDCODE ${idcode}, ${nominalHz} Hz), STAT ${hex(stat)}${flags.join('')}`,
    ...phasors.map(({ name, unit, magnitude, angleDeg }) =>
      row(name, fixed(magnitude, ` ${unit} ${fixed(angleDeg, '°', 9)}`)),
    ),
    row('frequency', fixed(frequencyHz, ' Hz')),
    ...analogs.map(({ name, value }) => row(name, fixed(value))),
    ...digitals.map(({ word }, n) => row(`digital ${n + 1}`, hex(word).padStart(12))),
  ];
}

function describePowers({ powers, configuration }: ProbeReport): string[] {
  const rows = configuration.lines.flatMap(({ station, voltage, current }, n) => {
    const { pKw, qKvar } = powers[n];
    if (Number.isNaN(pKw)) return [];
    const line = `${station === undefined ? '' : `${station}: `}${voltage} with ${current}`;
    return [`  P ${pKw.toFixed(1)} kW, Q ${qKvar.toFixed(1)} kvar, from ${line}`];
  });
  const advice =
    '  P must be positive when power flows into the zone. If it is not, give "sign: -1".';
  return rows.length === 0 ? [] : ['', 'Power', ...rows, advice];
}

function describeConfiguration({ pmus, lines }: ProbeReport['configuration']): string[] {
  const advice =
    lines.length === 0
      ? ['# No station has both a voltage and a current, so this stream cannot meter a line.']
      : ['# For a zone. The channels are a guess: check them, and the sign.', ...yamlOf({ lines })];
  return ['# For the site file:', ...yamlOf({ pmus }), ...advice];
}

function yamlOf(value: object): string[] {
  const document = new Document(value);
  visit(document, {
    Seq: (_, list) => void (list.flow = list.items.every(isScalar)),
    // Only double quotes can hold the escapes that `harmless` writes.
    Scalar: (_, scalar) => {
      if (harmless(String(scalar.value)) !== String(scalar.value)) scalar.type = 'QUOTE_DOUBLE';
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: false }).trimEnd().split('\n');
}

function hex(word: number | null): string {
  return word === null ? 'unknown' : `0x${word.toString(16).padStart(4, '0')}`;
}

/** Unlike `printable` it loses nothing, so that a name still matches when the YAML is pasted. */
function harmless(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Bidi_Control}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
