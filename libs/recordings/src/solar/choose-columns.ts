import { InputError } from '@sunkeel/contracts';
import {
  channelIndex,
  channelsNamed,
  type Source,
  type SourceChannel,
} from '../channels/source.js';
import { bareName } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import { listed, quoted, rounded } from '../wording.js';
import { type ColumnKind, KINDS, type HeaderMeaning, meaningOfHeader } from './column-names.js';
import type { ColumnStats } from './column-stats.js';

/** The sensors of the Seyedi paper's three zones, in Natural Resources Canada's two arrays. */
const REFERENCE_SENSORS = [
  ['var01', 'var09', 'var17'],
  ['afn01', 'afn13', 'afn24'],
];
const PLAINLY_SOLAR: ColumnKind[] = ['global irradiance', 'AC power', 'PV power', 'PV energy'];
const MAX_LISTED = 12;
/** Fewer values than this say nothing about what a column holds. */
export const LEAST_JUDGED_ROWS = 5;
/** In W/m². A day has more, and a temperature or a wind speed has less. */
export const LEAST_DAYLIGHT = 50;

export interface SolarOptions extends ReadOptions {
  /** The columns to use, by name or number. Otherwise they are chosen on evidence. */
  sensors?: string[];
  /** Uses PV power even where the file has irradiance too. */
  powerOnly?: boolean;
}

/** A column that may drive a zone. */
export interface Candidate extends HeaderMeaning {
  channel: SourceChannel;
  /** Named by the user, or one of the reference sensors. */
  isChosen: boolean;
}

export interface MeasuredCandidate extends Candidate {
  stats: ColumnStats;
}

/** A list of names is split at commas, so the pieces of a name that has commas are joined again. */
export function joinSplitNames(sources: Source[], pieces: string[]): string[] {
  const exists = (name: string): boolean =>
    sources.some((one) => channelsNamed(one, name).length > 0);
  const names: string[] = [];
  for (let at = 0; at < pieces.length;) {
    let end = at + 1;
    while (end <= pieces.length && !exists(pieces.slice(at, end).join(', '))) end++;
    if (end > pieces.length) end = at + 1;
    names.push(pieces.slice(at, end).join(', '));
    at = end;
  }
  return names;
}

function withReasons(items: [name: string, reason: string][]): string {
  const rest = items.length > MAX_LISTED ? `, and ${items.length - MAX_LISTED} more` : '';
  return (
    items
      .slice(0, MAX_LISTED)
      .map(([name, reason]) => `${quoted(name)} (${reason})`)
      .join(', ') + rest
  );
}

/** The columns that the user has named, or else those whose headers promise most. */
export function candidatesOf(source: Source, names: string[], options: SolarOptions): Candidate[] {
  const { file, channels } = source;
  const candidate = (channel: SourceChannel, isChosen: boolean): Candidate => ({
    ...meaningOfHeader(channel),
    channel,
    isChosen,
  });
  if (names.length > 0) {
    return names.map((name) => candidate(channels[channelIndex(source, name, 'sensor')], true));
  }
  const bareNames = channels.map(({ name }) => bareName(name));
  const reference = REFERENCE_SENSORS.find((set) => set.every((name) => bareNames.includes(name)));
  if (reference) return reference.map((name) => candidate(channels[bareNames.indexOf(name)], true));

  const hasHeader = channels.some(({ alias }) => alias !== '');
  const all = channels.map((channel) => {
    const one = candidate(channel, false);
    if (options.powerOnly && one.measures === 'irradiance') one.objection ??= 'irradiance';
    if (hasHeader && channel.alias === '' && channel.unit === null)
      one.objection ??= 'a spare column';
    return one;
  });
  // A unit that was given for one column without a name singles it out.
  const rank = ({ kind, channel }: Candidate): number =>
    KINDS.indexOf(kind) - (kind === 'unnamed' && channel.unit ? 0.5 : 0);
  const usable = all.filter(({ objection }) => objection === undefined);
  const best = Math.min(...usable.map(rank));
  if (usable.length > 0) return usable.filter((one) => rank(one) === best);
  const waveform = source.record?.waveform ? ' is a waveform record, and' : '';
  const wanted = options.powerOnly
    ? 'PV power'
    : 'global or plane-of-array irradiance, or of PV power';
  throw new InputError(
    `${file}${waveform} has no column of ${wanted}. Its columns are ` +
      `${withReasons(all.map(({ channel, objection = '' }) => [channel.name, objection]))}. ` +
      'If one of them is misjudged, name it with --sensors.',
  );
}

/** Why a column's values cannot be sunshine or PV power, if so. */
export function behaviourObjection({ stats, kind }: MeasuredCandidate): string | undefined {
  if (stats.count === 0) return 'no usable value';
  const mayBeCounter =
    ['irradiation', 'PV energy', 'other energy'].includes(kind) && stats.falls * 100 <= stats.rises;
  if (stats.hasNoNight && !mayBeCounter) return 'never dark, not even at night';
  return undefined;
}

/** Whether the names differ only in a number or a letter, as those of one array of sensors do. */
function areNumbered(candidates: Candidate[]): boolean {
  const pattern = ({ channel }: Candidate): string =>
    channel.alias.toLowerCase().replace(/\d+|(?<![a-z])[a-z](?![a-z])/g, '#');
  return candidates.every(
    (one) => one.channel.alias !== '' && pattern(one) === pattern(candidates[0]),
  );
}

/** Whether columns that say nothing about themselves look like sensors under one sky. */
function behaveAlike(candidates: MeasuredCandidate[], isArray: boolean): boolean {
  const peaks = candidates.map(({ stats }) => stats.peak);
  if (Math.max(...peaks) > (isArray ? 4 : 2) * Math.min(...peaks)) return false;
  const swings = candidates.map(({ stats }) => (stats.max - stats.min) / stats.peak);
  // Air pressure has the size of sunshine, but hardly moves while clouds pass.
  const hasSteadyOne = swings.some((swing) => swing > 0 && swing < 0.03);
  return isArray || !hasSteadyOne || Math.max(...swings) < 0.2;
}

function unclear(file: string, candidates: MeasuredCandidate[]): InputError {
  const ranges = candidates.map(({ channel, stats }): [string, string] => [
    channel.name,
    `${rounded(stats.min)} to ${rounded(stats.max)}`,
  ]);
  return new InputError(
    `${file}: it is not clear which column holds the irradiance or the PV power. The candidates ` +
      `are ${withReasons(ranges)}. Choose with --sensors.`,
  );
}

function chooseUnnamed(
  file: string,
  candidates: MeasuredCandidate[],
  isAll: boolean,
): MeasuredCandidate[] {
  if (candidates.every(({ stats }) => stats.count < LEAST_JUDGED_ROWS)) return candidates;
  const bright = candidates.filter(({ stats }) => stats.peak >= LEAST_DAYLIGHT);
  if (bright.length === 0 && candidates.length > 1 && !areNumbered(candidates))
    throw unclear(file, candidates);
  const left = bright.length > 0 ? bright : candidates;
  const isArray = isAll && left.length === candidates.length && areNumbered(left);
  if (behaveAlike(left, isArray)) return left;
  throw unclear(file, left);
}

/** The candidates whose values bear their headers out, in the file's order. */
export function chooseColumns(
  file: string,
  candidates: MeasuredCandidate[],
  options: SolarOptions,
): MeasuredCandidate[] {
  const [{ isChosen, measures, kind }] = candidates;
  // A header that plainly says irradiance or PV counts for more than the values; those get a warning.
  const isBelieved =
    PLAINLY_SOLAR.includes(kind) ||
    (measures === 'irradiance' && candidates[0].channel.unit !== null);
  const hasLight = ({ stats }: MeasuredCandidate): boolean => stats.max > 0 || stats.min < 0;
  const sound = candidates.filter((one) => behaviourObjection(one) === undefined);
  const lit = sound.some(hasLight) ? sound.filter(hasLight) : sound;
  const believed = candidates.filter(({ stats }) => isBelieved && stats.count > 0);
  const empty = candidates.find(({ stats }) => stats.count === 0);
  if (empty && (isChosen || candidates.every(({ stats }) => stats.count === 0))) {
    throw new InputError(
      `The sensor ${quoted(empty.channel.name)} has no usable value in ${file}.`,
    );
  }
  if (isChosen) return candidates;
  const left = lit.length > 0 ? lit : believed;
  const reasons = candidates
    .filter((one) => !left.includes(one))
    .map((one): [string, string] => [one.channel.name, behaviourObjection(one) ?? 'always 0']);
  if (left.length === 0) {
    throw new InputError(
      `${file} has no column that behaves like sunshine: ${withReasons(reasons)}. ` +
        'If one of them is misjudged, name it with --sensors.',
    );
  }
  if (kind === 'unnamed') {
    const chosen = chooseUnnamed(file, left, sound.length === candidates.length);
    if (chosen.length < candidates.length) {
      options.onWarning?.(
        `No header says what is sunshine, so the values decided on ${namesOf(chosen)}. Check the choice and the unit; --sensors and --unit set them.`,
      );
    }
    return chosen;
  }
  if (reasons.length > 0) options.onWarning?.(`Left out of the study: ${withReasons(reasons)}.`);
  if (measures === 'irradiance' || left.length === 1) return left;
  const totals = left.filter(({ channel }) => /total|sum\b|gesamt/i.test(channel.name));
  if (totals.length === 1) return totals;
  if (areNumbered(left) && kind !== 'DC or one phase') return left;
  throw unclear(file, left);
}

export function namesOf(candidates: Candidate[]): string {
  return listed(candidates.map(({ channel }) => channel.name));
}
