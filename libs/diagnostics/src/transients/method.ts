import {
  type Evidence,
  type Finding,
  highestSeverity,
  type MethodSettings,
} from '@sunkeel/contracts';
import type { Method, Signal } from '../framework/method.js';
import { amount, axis, plotOf, rounded, snippetOf } from '../framework/plots.js';
import { severityOf } from '../framework/severity.js';
import { between, measurements } from '../framework/signals.js';
import { instabilityOf, instabilityText, modeSeverity, modeText } from '../ringdown/instability.js';
import { type Search, searchPace, searchStep } from './disturbances.js';
import { type FrequencyEvent, frequencyStep, START_MARGIN_SECONDS } from './frequency-events.js';
import { AMBIENT_SECONDS, SETTLE_SECONDS } from './frequency-excursion.js';
import { AFTER_SECONDS, labelOf, type Transient } from './labels.js';

const MARGIN_SECONDS = 4;
/** The plot's log axis goes no lower. */
const LEAST_ENERGY_SHOWN = 0.01;

interface State extends Search {
  frequencyEvent?: FrequencyEvent;
}

/**
 * Steps, impulses and damped transients, after Negi, Kishor, Uhlen and Negi; and frequency events.
 */
export const transients: Method<MethodSettings<'transients'>, State, 'transients'> = {
  choose: measurements,

  pace() {
    const { strideSeconds } = searchPace(AFTER_SECONDS);
    return { strideSeconds, lookbackSeconds: AMBIENT_SECONDS + SETTLE_SECONDS + strideSeconds };
  },

  step(step, last, { threshold }) {
    const { state, groups } = searchStep(step, last, threshold, AFTER_SECONDS);
    const frequency = frequencyStep(step, last?.frequencyEvent, {
      fromSeconds: last?.throughSeconds ?? -Infinity,
      toSeconds: state.throughSeconds,
      disturbances: groups.flat(),
    });
    const findings = groups.flatMap((group) => {
      const labelled = group
        .flatMap((each) => (each.onset && labelOf(each, each.onset)) ?? [])
        .filter((each) => !isPartOf(frequency.event, each))
        .sort((a, b) => b.onset.peak - a.onset.peak);
      const kinds = new Set(labelled.map(({ kind }) => kind));
      return [...kinds].map((kind) =>
        findingOf(
          labelled.filter((each) => each.kind === kind),
          step.signals,
        ),
      );
    });
    return {
      state: { ...state, frequencyEvent: frequency.event },
      findings: [...frequency.findings, ...findings],
    };
  },
};

/** A frequency event's own edges are not reported beside it. A mode that rings on it is. */
function isPartOf(event: FrequencyEvent | undefined, { kind, run, seconds }: Transient): boolean {
  if (!event || run.quantity !== 'frequency' || kind === 'damped') return false;
  const sinceSeconds = seconds - event.startSeconds;
  return sinceSeconds > -START_MARGIN_SECONDS && sinceSeconds < SETTLE_SECONDS;
}

/** Of the channels that show one kind at one instant, clearest first. */
function findingOf(channels: Transient[], signals: readonly Signal[]): Finding<'transients'> {
  const [first] = channels;
  const { kind, run, seconds, endSeconds, size, mode, onset, imfEnergy } = first;
  const instability = mode && instabilityOf(mode);
  const sizes = channels.map((each) =>
    severityOf(each.size, instability ? 'swing' : 'step', each.run, signals),
  );
  return {
    method: 'transients',
    key: `${seconds.toFixed(3)} ${kind}`,
    kind,
    severity: modeSeverity(highestSeverity(sizes), instability),
    channel: run.name,
    startSeconds: seconds,
    endSeconds,
    summary: summaryOf(first),
    details: {
      size: rounded(size),
      unit: run.unit,
      srskEnergy: rounded(onset.peak),
      imfEnergy: rounded(imfEnergy),
      ...(mode && {
        frequencyHz: rounded(mode.frequencyHz, 5),
        dampingRatio: rounded(mode.dampingRatio),
      }),
      ...(instability && { instability }),
      channels: channels.map((each) => ({
        channel: each.run.name,
        size: rounded(each.size),
        unit: each.run.unit,
        srskEnergy: rounded(each.onset.peak),
      })),
    },
    evidence: evidenceOf(first),
  };
}

function summaryOf({ kind, size, mode, run }: Transient): string {
  const height = amount(Math.abs(size), run.unit);
  if (mode && instabilityOf(mode)) return `${instabilityText(mode)}, amplitude ${height}.`;
  if (mode) return `Damped transient at ${modeText(mode)}, amplitude ${height}.`;
  return `${kind === 'step' ? 'Step' : 'Impulse'} ${size > 0 ? 'up' : 'down'} by ${height}.`;
}

function evidenceOf({ run, index, seconds, endSeconds, onset }: Transient): Evidence {
  const { title, energy, first, hop } = onset.trace;
  const marks = [{ label: 'Start', x: 0 }];
  const shown = between(run, seconds - MARGIN_SECONDS, endSeconds + MARGIN_SECONDS);
  const plot = plotOf({
    title,
    xAxis: axis('Time from the start', 's'),
    yAxis: axis('Multiple of ambient', null, 'log'),
    xOf: (t) => (first + t * hop - index) / run.rateHz,
    lines: [
      {
        label: 'Energy',
        role: 'measured',
        y: energy.map((each) => Math.max(LEAST_ENERGY_SHOWN, each)),
      },
    ],
    marks,
    thresholds: [{ label: 'Threshold', y: rounded(onset.limit) }],
  });
  return { snippet: snippetOf(shown, seconds, { marks }), plots: [plot] };
}
