import {
  type EventDetails,
  type Evidence,
  type Finding,
  highestSeverity,
  type Plot,
  type Severity,
} from '@sunkeel/contracts';
import { maximum, mean } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { amount, axis, plotOf, rounded, snippetOf } from '../framework/plots.js';
import { severityOf } from '../framework/severity.js';
import { between, indexAt } from '../framework/signals.js';
import { modeText } from '../ringdown/instability.js';
import { type Diagnosis, diagnose, powerChanges, ringOf, type Span } from './diagnosis.js';
import type { Dip } from './dips.js';
import type { Edges } from './edges.js';
import { AFTER_SECONDS, type Episode, MERGE_SECONDS } from './episodes.js';
import { LEVEL_SECONDS } from './features.js';
import { presentValues } from './sample-times.js';
import type { EventModel, EventSettings } from './model.js';
import { isMagnitude, type Pmu } from './pmus.js';

/** By depth. Under 90 % of the voltage is a sag in IEEE 1159; under half, most equipment stops. */
const SAG_SEVERITIES: [number, Severity][] = [
  [0.5, 'critical'],
  [0.1, 'warning'],
  [0, 'info'],
];

/** An event as one channel shows it. */
interface Observation extends Span {
  kind: 'sag' | 'event';
  signal: Signal;
  words: string;
  severity: Severity;
  details: Partial<EventDetails>;
}

/**
 * One for each dip, or else one for the episode. `cutSeconds` is where the signals end, if they do.
 */
export function findingsOf(
  episode: Episode,
  pmus: readonly Pmu[],
  settings: EventSettings,
  cutSeconds: number | null,
): Finding<'events'>[] {
  // A dip that does not end is reported as a step, unless the recording cuts it short.
  const sags = episode.dips.flatMap((dip) => {
    const isCut = cutSeconds !== null && cutSeconds - dip.startSeconds < MERGE_SECONDS;
    const end = dip.endSeconds ?? (isCut ? cutSeconds : null);
    return end === null ? [] : sagOf(dip, end);
  });
  const firstSag = sags[0]?.startSeconds ?? Infinity;
  const endSeconds = Math.min(episode.endSeconds, firstSag - MERGE_SECONDS);
  const before = endSeconds >= episode.startSeconds ? [changeOf({ ...episode, endSeconds })] : [];
  return [...before, ...sags].map((observation) => findingOf(observation, episode, pmus, settings));
}

function sagOf({ phase, depth, startSeconds }: Dip, endSeconds: number): Observation {
  const lengthMs = Math.round(1000 * (endSeconds - startSeconds));
  const words = `Sag of ${(100 * depth).toFixed(1)} % for ${lengthMs} ms`;
  const details = { depthPercent: rounded(100 * depth) };
  const severity = SAG_SEVERITIES.find(([least]) => depth >= least)![1];
  return { kind: 'sag', severity, signal: phase, startSeconds, endSeconds, words, details };
}

function changeOf(episode: Episode): Observation {
  const { startSeconds, endSeconds, responses } = episode;
  const { stream } = (responses.find(({ edges }) => isMagnitude(edges.stream)) ?? responses[0])
    .edges;
  const moves = stream.phases.map((signal) => {
    const during = (from: number, to: number): Float64Array =>
      presentValues(signal.values, indexAt(signal, from), indexAt(signal, to));
    const reach = Math.max(LEVEL_SECONDS, 1.5 / signal.rateHz);
    const before = mean(during(startSeconds - reach, startSeconds));
    const swing = maximum(
      during(startSeconds, endSeconds + reach).map((x) => Math.abs(x - before)),
    );
    const after = during(endSeconds + 0.5 / signal.rateHz, endSeconds + reach);
    return { signal, swing, change: after.length > 0 ? mean(after) - before : 0 };
  });
  const [{ signal, swing, change }] = moves.sort((a, b) => b.swing - a.swing);
  const { unit } = signal;
  const mode = ringOf(episode);
  const step = `tep ${change > 0 ? 'up' : 'down'} by ${amount(Math.abs(change), unit)}`;
  const passing = `Swing of ${amount(swing, unit)}`;
  const share = Math.abs(change) / swing;
  const shape = share > 0.5 ? `S${step}` : share > 0.1 ? `${passing} and a s${step}` : passing;
  const details = {
    change: rounded(change),
    swing: rounded(swing),
    unit,
    ...(mode && {
      frequencyHz: rounded(mode.frequencyHz, 5),
      dampingRatio: rounded(mode.dampingRatio),
    }),
  };
  const words = mode ? `${shape}, ringing at ${modeText(mode)}` : shape;
  const severity = highestSeverity([
    severityOf(swing, 'step', signal),
    ...responses.map(({ edges }) => jumpSeverity(edges, episode)),
  ]);
  return { kind: 'event', severity, signal, startSeconds, endSeconds, words, details };
}

/**
 * By the stream's largest jump. An angle's stream is in amperes, and is judged as its current is.
 */
function jumpSeverity({ stream, jumps }: Edges, { startSeconds, endSeconds }: Span): Severity {
  const [from, to] = [indexAt(stream, startSeconds), indexAt(stream, endSeconds)];
  const largest = Math.max(0, maximum(presentValues(jumps, from - 1, to + 2).map(Math.abs)));
  const quantity = stream.quantity === 'angle' ? 'current' : stream.quantity;
  return severityOf(largest, 'step', { ...stream, quantity, values: stream.levels });
}

function findingOf(
  observation: Observation,
  episode: Episode,
  pmus: readonly Pmu[],
  settings: EventSettings,
): Finding<'events'> {
  const { kind, severity, signal, startSeconds, endSeconds, words, details } = observation;
  const { trained } = settings;
  const diagnosis = diagnose(pmus, episode, observation, settings);
  const { features, pair, location } = diagnosis;
  const model = diagnosis.class && { version: trained!.version, trainedOn: trained!.trainedOn };
  return {
    method: 'events',
    key: startSeconds.toFixed(3),
    kind,
    severity,
    channel: signal.name,
    startSeconds,
    endSeconds,
    summary: `${words}${originText(diagnosis)}${model?.trainedOn === 'simulation' ? ' (model trained on simulation)' : ''}.`,
    details: {
      ...details,
      class: diagnosis.class,
      ...(location?.section && { section: location.section }),
      model,
      ...pair,
      deviationScore: rounded(episode.scores.deviation),
      residualScore: rounded(episode.scores.residual),
      power: powerChanges(pmus, observation),
      features,
    },
    evidence: evidenceOf(observation, episode, diagnosis, trained),
  };
}

function originText({ class: found, pair, location }: Diagnosis): string {
  if (found === null || pair === null) return '';
  if (found === 'upstream') return `, from upstream of ${pair.upper}`;
  if (found === 'customer') return `, at the customer behind ${pair.lower}`;
  const where = location?.section ? `, at or off bus ${location.section}` : '';
  return `, between ${pair.upper} and ${pair.lower}${where}`;
}

function evidenceOf(
  { signal, startSeconds, endSeconds }: Observation,
  { responses }: Episode,
  { location }: Diagnosis,
  trained: EventModel | undefined,
): Evidence {
  const marks = [{ label: 'Disturbance', x: 0, toX: rounded(endSeconds - startSeconds) }];
  const plot = (each: Signal): Plot =>
    snippetOf(between(each, startSeconds - 1, endSeconds + AFTER_SECONDS), startSeconds, { marks });
  const plots = responses
    .map(({ edges }) => edges.stream)
    .filter((each) => isMagnitude(each) && !each.phases.includes(signal))
    .slice(0, 3)
    .map((each) =>
      plot(
        each.phases.length > 1
          ? { ...each, name: `${each.pmu} mean ${each.quantity}`.trim() }
          : each,
      ),
    );
  if (location?.section && trained?.path) {
    const x = trained.path.findIndex(({ section }) => section === location.section);
    plots.push(
      plotOf({
        title: 'Discrepancy between the voltage changes walked from each PMU',
        xAxis: axis('Buses from the upper PMU', null),
        yAxis: axis('Discrepancy', '%'),
        xOf: (n) => n,
        lines: [{ label: 'Discrepancy', role: 'model', y: location.discrepancies }],
        marks: [{ label: `Bus ${location.section}`, x }],
      }),
    );
  }
  return { snippet: plot(signal), plots };
}
