import type { CorrectionBody, FindingEntry, Instability, MethodName } from '@sunkeel/contracts';
import { formatDuration, formatSignificant, UNKNOWN, sentenceCase } from '../../parts/format.js';

type Fields = Record<string, unknown>;
type Wording = [label: string, text: (value: never, beside: Fields) => string];

export const METHODS: Record<MethodName, string> = {
  oscillation: 'Forced oscillations',
  ringdown: 'Ring-downs',
  transients: 'Transients',
  events: 'Feeder disturbances',
  incidents: 'Battery incidents',
};

export const CLASSES: Record<CorrectionBody['class'], string> = {
  upstream: 'Upstream',
  between: 'Between the PMUs',
  customer: 'At the customer',
};

const KINDS: Record<string, string> = {
  oscillation: 'Forced oscillation',
  ringdown: 'Ring-down',
  damped: 'Damped transient',
  frequency: 'Frequency disturbance',
  event: 'Feeder disturbance',
  sag: 'Voltage sag',
  incident: 'Battery incident',
};

const INSTABILITIES: Record<Instability, string> = {
  growing: 'Growing oscillation',
  'barely-damped': 'Barely damped mode',
};

export function kindText({ kind, details }: Pick<FindingEntry, 'kind' | 'details'>): string {
  return INSTABILITIES[details.instability as Instability] ?? KINDS[kind] ?? sentenceCase(kind);
}

/** So that no line breaks between a figure and its unit. */
export function withNonBreakingUnits(summary: string): string {
  return summary.replace(/(\d) (?=(%|Hz|k?[VAW]|kvar|m?s)(?!\w))/g, '$1\u00a0');
}

export function lengthText({ start, end }: FindingEntry): string {
  if (end === null) return 'Lasting';
  const ms = Date.parse(end) - Date.parse(start);
  if (ms === 0) return UNKNOWN;
  if (ms < 1000) return formatSignificant(ms, 3, 'ms');
  return ms < 10_000 ? formatSignificant(ms / 1000, 2, 's') : formatDuration(ms / 1000);
}

const measured =
  (unit = '', digits = 3, factor = 1) =>
  (value: number): string =>
    formatSignificant(factor * value, digits, unit);
const inOwnUnit = (value: number, { unit }: Fields): string =>
  formatSignificant(value, 3, typeof unit === 'string' ? unit : '');
const listed = (values: unknown[]): string => values.join(', ') || 'None';

/** The fields of the methods' details, in the order in which they are shown. */
const FIELDS: Record<string, Wording> = {
  channel: ['Channel', String],
  pmu: ['PMU', String],
  terminal: ['Terminal', String],
  share: [
    'Share',
    (share: number) => `${share > 0 ? 'Leaves' : 'Enters'} the bus, ${Math.abs(share).toFixed(2)}`,
  ],
  place: ['Place', String],
  der: ['Likely DER', String],
  expected: ['Follows a command', (value: boolean) => (value ? 'Yes' : 'No')],
  commands: ['Commands', listed],
  depthPercent: ['Depth', measured('%')],
  size: ['Size', inOwnUnit],
  change: ['Lasting change', inOwnUnit],
  swing: ['Greatest swing', inOwnUnit],
  frequencyHz: ['Frequency', measured('Hz', 4)],
  beforeHz: ['Before', measured('Hz', 5)],
  nadirHz: ['Nadir or peak', measured('Hz', 5)],
  nadirSeconds: ['Reached after', measured('s')],
  rocofHzPerSecond: ['Steepest rate', measured('Hz/s')],
  settledHz: ['Settled at', measured('Hz', 5)],
  harmonics: ['Harmonics', (orders: number[]) => listed(orders.filter((order) => order > 1))],
  dampingRatio: ['Damping', measured('%', 3, 100)],
  amplitude: ['Amplitude', inOwnUnit],
  phaseDeg: ['Phase', (degrees: number) => `${formatSignificant(degrees, 3)}°`],
  snrDb: ['Above ambient', measured('dB')],
  fitQuality: ['Explained by the fit', measured('%', 3, 100)],
  energyShare: ['Share of the energy', measured('%', 3, 100)],
  modeCount: ['Modes in the fit', String],
  srskEnergy: ['Kurtosis energy', measured()],
  imfEnergy: ['IMF energy', measured()],
  section: ['Section', (bus: string) => `At or off bus ${bus}`],
  upper: ['Upper PMU', String],
  lower: ['Lower PMU', String],
  deviationScore: ['Deviation score', measured('σ')],
  residualScore: ['Residual score', measured('σ')],
  patternDistance: ['Pattern distance', measured()],
  voltagePercent: ['Voltage', measured('%')],
  kw: ['Active', measured('kW')],
  kvar: ['Reactive', measured('kvar')],
  swingKw: ['Swing', measured('kW')],
};

/** These go with another field, or have a card of their own. */
const SHOWN_ELSEWHERE = new Set(['unit', 'class', 'model', 'features', 'instability']);

const LISTS: Record<string, string> = {
  channels: 'Channels, strongest first',
  energyFlow: 'Energy flow at each terminal',
  power: 'Change of power at each PMU',
};

function isRows(value: unknown): value is Fields[] {
  return Array.isArray(value) && typeof value[0] === 'object' && value[0] !== null;
}

function labelOf(name: string): string {
  return sentenceCase(name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`));
}

function plainText(value: unknown): string {
  if (typeof value === 'number') return formatSignificant(value);
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** Each field as a label and a value with its unit. A field not in FIELDS is labelled by its name. */
export function factsOf(fields: Fields): [label: string, text: string][] {
  const names = new Set([...Object.keys(FIELDS), ...Object.keys(fields)]);
  return [...names]
    .filter((name) => name in fields && !SHOWN_ELSEWHERE.has(name))
    .filter((name) => !(name in LISTS) && !isRows(fields[name]))
    .map((name) => {
      const [label, text] = FIELDS[name] ?? [labelOf(name), plainText];
      return [label, fields[name] === null ? UNKNOWN : text(fields[name] as never, fields)];
    });
}

/** The fields that are lists of records, each record as its values by label. */
export function listsOf(fields: Fields): { title: string; rows: Map<string, string>[] }[] {
  return Object.entries(fields).flatMap(([name, value]) =>
    isRows(value)
      ? { title: LISTS[name] ?? labelOf(name), rows: value.map((row) => new Map(factsOf(row))) }
      : [],
  );
}
