import { type Finding, InputError } from '@sunkeel/contracts';
import type { Method, Signal } from '../framework/method.js';
import { incidentFinding } from './findings.js';
import { patternDistance } from './patterns.js';
import {
  isVoltage,
  partOf,
  type Place,
  placesOf,
  RATE_HZ,
  suitable,
  unbrokenPlaces,
} from './places.js';
import { regimeFindings, withNextWindow, type SlidingEstimate } from './regimes.js';
import { lastingSteps } from './steps.js';
import { PATTERN_PLACES, patternsAround, type Settings } from './windows.js';

const LEAST_RATE_HZ = 0.99;
/** Two steps that are nearer than this are one, seen from two strides. */
const SAME_STEP_SECONDS = 5;
/** An hour of windows at the default stride. */
const MOST_CLUSTERED = 144;

interface State {
  /** When the last reported incident happened. */
  toldSeconds: number | null;
  slide: SlidingEstimate | null;
}

/** Changes in how batteries behave, after Aguiar, Gupta, Trevizan, Chalamala and Byrne. */
export const incidents: Method<Settings, State, 'incidents'> = {
  choose: suitable,

  pace: ({ windowSeconds, strideSeconds }) => ({
    strideSeconds,
    lookbackSeconds: windowSeconds + 2 * strideSeconds,
    leastSeconds: 3 * strideSeconds,
  }),

  ineffective: ({ regimes }, { channels }) => ({
    leastKva:
      !channels.some(({ quantity }) => quantity === 'activePower' || quantity === 'current') &&
      'has no effect, as no channel is a power or a current',
    regimes: regimes === 1 && 'cannot separate anything: it takes at least 2',
  }),

  step({ signals, endSeconds, ended }, last, settings) {
    checkRecording(signals);
    const state = last ?? { toldSeconds: null, slide: null };
    const { lookbackSeconds } = this.pace(settings);
    const places = unbrokenPlaces(
      placesOf(signals, endSeconds - lookbackSeconds, lookbackSeconds * RATE_HZ),
    );
    const findings = incidentsIn(places, endSeconds, state, settings);
    if (settings.regimes > 0)
      findings.push(...regimesIn(places, endSeconds, ended, state, settings));
    return { state, findings };
  },
};

/** Refuses an unsuitable recording. A live watch is not refused: its job would fail for ever. */
function checkRecording(signals: readonly Signal[]): void {
  if (signals.some(({ terminal }) => terminal !== undefined)) return;
  const voltages = signals.filter(isVoltage);
  if (voltages.length === 0) {
    throw new InputError('The method incidents needs a voltage magnitude among its channels.');
  }
  if (voltages.every(({ rateHz }) => rateHz < LEAST_RATE_HZ)) {
    throw new InputError('The method incidents needs at least one row a second.');
  }
}

/** Judges the last stride but one, so that a change has had a stride in which to prove lasting. */
function incidentsIn(
  places: Place[],
  endSeconds: number,
  state: State,
  settings: Settings,
): Finding<'incidents'>[] {
  const length = places[0]?.voltage.length ?? 0;
  const hold = settings.strideSeconds * RATE_HZ;
  if (length < 3 * hold - RATE_HZ) return [];
  const span = { from: length - 2 * hold, to: length - hold, hold };
  // Clouds change the pattern as batteries do, so a step is needed too. The paper has no such test.
  // It is the cheaper one, so the matrices are only estimated where it has passed.
  return lastingSteps(places, span, settings.leastKva).flatMap((step) => {
    const seconds = endSeconds - (length - step.index) / RATE_HZ;
    if (seconds < (state.toldSeconds ?? -Infinity) + SAME_STEP_SECONDS) return [];
    const nearest = step.shifts.slice(0, PATTERN_PLACES).map(({ place }) => place);
    const { before, after } = patternsAround(nearest, settings);
    const distance = patternDistance(before, after);
    if (!(distance >= settings.threshold)) return [];
    state.toldSeconds = seconds;
    return [incidentFinding({ ...step, seconds, before, after, distance })];
  });
}

/** Clusters the windows' matrices at the end of the signal, at a gap, or after MOST_CLUSTERED. */
function regimesIn(
  places: Place[],
  endSeconds: number,
  ended: boolean,
  state: State,
  settings: Settings,
): Finding<'incidents'>[] {
  const samples = settings.windowSeconds * RATE_HZ;
  const window = places
    .slice(0, PATTERN_PLACES)
    .filter(({ voltage }) => voltage.length >= samples)
    .map((place) => partOf(place, -samples));
  const findings: Finding<'incidents'>[] = [];
  const close = (): void => {
    if (state.slide) findings.push(...regimeFindings(state.slide, settings));
    state.slide = null;
  };
  const { channels, windows = [] } = state.slide ?? {};
  const same = String(channels) === String(window.map(({ channel }) => channel));
  if (!same || windows.length >= MOST_CLUSTERED) close();
  const due = (state.slide?.windows.at(-1)?.endSeconds ?? -Infinity) + settings.strideSeconds;
  if (window.length > 0 && endSeconds > due - 1 / RATE_HZ) {
    state.slide = withNextWindow(state.slide, window, endSeconds, settings);
  }
  if (ended) close();
  return findings;
}
