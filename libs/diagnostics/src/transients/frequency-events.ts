import type { Finding, FrequencyExcursion } from '@sunkeel/contracts';
import type { Signal, Step } from '../framework/method.js';
import { amount, rounded, snippetOf } from '../framework/plots.js';
import { severityOf } from '../framework/severity.js';
import { between, endOf, unbroken } from '../framework/signals.js';
import { unitFactor } from '../framework/terminals.js';
import type { Disturbance } from './disturbances.js';
import { DEPARTURE, excursionOf, excursionStart, SETTLE_SECONDS } from './frequency-excursion.js';

const BRIDGE_SECONDS = 2;
/** How far beyond its earlier range the frequency must move, with and without a sharp onset. */
const OVER_AMBIENT = { withOnset: 1.5, alone: 3 };
/** The onset search may place a slow start this much too early. */
export const START_MARGIN_SECONDS = 3;
const SHOWN_BEFORE_SECONDS = 10;
/** Enough for a tenth of a millihertz. */
const HERTZ_DIGITS = 6;

/** The latest frequency event. It is revised at each step until the frequency has settled. */
export interface FrequencyEvent {
  startSeconds: number;
  channel: string;
  isOpen: boolean;
}

/** `judged` is the span whose disturbances fall to this step. */
export function frequencyStep(
  { signals, endSeconds, ended }: Step,
  last: FrequencyEvent | undefined,
  judged: { fromSeconds: number; toSeconds: number; disturbances: readonly Disturbance[] },
): { event: FrequencyEvent | undefined; findings: Finding<'transients'>[] } {
  const runs = signals
    .filter(({ quantity }) => quantity === 'frequency')
    .flatMap((signal) => unbroken(signal, BRIDGE_SECONDS));
  const event = last?.isOpen ? last : nextEvent(runs, last, judged);
  if (!event) return { event: last, findings: [] };
  const { startSeconds, channel } = event;
  const covering = runs.filter(
    (run) => run.startSeconds < startSeconds - 1 && endOf(run) > startSeconds + 2,
  );
  const run = covering.find(({ name }) => name === channel);
  if (!run) return { event: { ...event, isOpen: false }, findings: [] };
  const isCut = ended || endOf(run) < endSeconds - BRIDGE_SECONDS;
  const isOpen = !isCut && endOf(run) < startSeconds + SETTLE_SECONDS;
  const channels = [run, ...covering.filter((each) => each !== run)];
  return { event: { ...event, isOpen }, findings: [findingOf(channels, startSeconds, isOpen)] };
}

function nextEvent(
  runs: readonly Signal[],
  last: FrequencyEvent | undefined,
  { fromSeconds, toSeconds, disturbances }: Parameters<typeof frequencyStep>[2],
): FrequencyEvent | undefined {
  const from = Math.max(
    fromSeconds - DEPARTURE.seconds,
    (last?.startSeconds ?? -Infinity) + SETTLE_SECONDS,
  );
  return runs
    .flatMap((run) => {
      const hasOnset = disturbances.some((each) => each.onset && each.run.name === run.name);
      const overAmbient = hasOnset ? OVER_AMBIENT.withOnset : OVER_AMBIENT.alone;
      const startSeconds = excursionStart(run, from, toSeconds, overAmbient);
      const isDue = startSeconds !== null && startSeconds < toSeconds + START_MARGIN_SECONDS;
      return isDue ? { startSeconds, channel: run.name, isOpen: true } : [];
    })
    .sort((a, b) => a.startSeconds - b.startSeconds)[0];
}

function findingOf(runs: Signal[], startSeconds: number, isOpen: boolean): Finding<'transients'> {
  const [run] = runs;
  const measured = excursionOf(run, startSeconds);
  const { beforeHz, nadirHz, nadirSeconds, rocofHzPerSecond } = measured;
  const excursion = {
    beforeHz: rounded(beforeHz, HERTZ_DIGITS),
    nadirHz: rounded(nadirHz, HERTZ_DIGITS),
    nadirSeconds: rounded(nadirSeconds, 3),
    rocofHzPerSecond: rounded(rocofHzPerSecond, 3),
    settledHz: isOpen ? null : measured.settledHz && rounded(measured.settledHz, HERTZ_DIGITS),
  };
  const channels = runs.map((each) => {
    const own = excursionOf(each, startSeconds);
    const size = rounded((own.nadirHz - own.beforeHz) / unitFactor(each));
    return { channel: each.name, size, unit: each.unit };
  });
  const [{ size, unit }] = channels;
  const endSeconds = Math.min(endOf(run), startSeconds + SETTLE_SECONDS);
  const shown = between(run, startSeconds - SHOWN_BEFORE_SECONDS, endSeconds);
  const { settledHz } = excursion;
  const snippet = snippetOf(shown, startSeconds, {
    marks: [
      { label: 'Start', x: 0 },
      { label: size < 0 ? 'Nadir' : 'Peak', x: excursion.nadirSeconds },
    ],
    thresholds: settledHz === null ? [] : [{ label: 'Settled', y: settledHz / unitFactor(run) }],
  });
  return {
    method: 'transients',
    key: `${startSeconds.toFixed(3)} frequency`,
    kind: 'frequency',
    severity: severityOf(size, 'step', run),
    channel: run.name,
    startSeconds,
    endSeconds: isOpen ? null : endSeconds,
    summary: summaryOf(excursion),
    details: { size, unit, ...excursion, channels },
    evidence: { snippet, plots: [] },
  };
}

function summaryOf(excursion: FrequencyExcursion): string {
  const { beforeHz, nadirHz, nadirSeconds, rocofHzPerSecond, settledHz } = excursion;
  const apart = (hertz: number): string => `${Math.abs(hertz - beforeHz).toFixed(3)} Hz`;
  const [moves, extreme] = nadirHz < beforeHz ? ['falls', 'nadir'] : ['rises', 'peak'];
  const settles =
    settledHz === null
      ? 'It has not settled.'
      : `It settles at ${settledHz.toFixed(3)} Hz, ${apart(settledHz)} ${settledHz < beforeHz ? 'low' : 'high'}.`;
  return (
    `Frequency ${moves} by ${apart(nadirHz)}, at up to ${amount(Math.abs(rocofHzPerSecond), 'Hz/s')}, ` +
    `to a ${extreme} of ${nadirHz.toFixed(3)} Hz after ${nadirSeconds.toFixed(1)} s. ${settles}`
  );
}
