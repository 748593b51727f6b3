import { type Evidence, type Finding, highestSeverity } from '@sunkeel/contracts';
import { detrended, periodogram, powerOfTwo } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { amount, axis, plotOf, rounded, snippetOf } from '../framework/plots.js';
import { severityOf } from '../framework/severity.js';
import { between, endOf, indexAt, sampledLike } from '../framework/signals.js';
import {
  decayRate,
  instabilityOf,
  instabilityText,
  modeSeverity,
  modeText,
} from './instability.js';
import type { Mode, ModeShape } from './modes.js';

/** Of the fitted span, shown before it. */
const LEAD_SHARE = 0.2;

/** The modes of one disturbance. */
export interface Ringdown {
  startSeconds: number;
  /** Strongest first. */
  modes: Mode[];
}

/** One finding for each mode, with the unstable and barely damped ones first. */
export function findingsOf(
  ringdown: Ringdown,
  runs: readonly Signal[],
  { maxModes, alarmDampingRatio }: { maxModes: number; alarmDampingRatio: number },
): Finding<'ringdown'>[] {
  const isUrgent = (mode: Mode): number => Number(!!instabilityOf(mode, alarmDampingRatio));
  const modes = ringdown.modes.toSorted((a, b) => isUrgent(b) - isUrgent(a)).slice(0, maxModes);
  return modes.map((mode) => findingOf(mode, { ...ringdown, modes }, runs, alarmDampingRatio));
}

function findingOf(
  mode: Mode,
  ringdown: Ringdown,
  runs: readonly Signal[],
  alarmDampingRatio: number,
): Finding<'ringdown'> {
  const { startSeconds, modes } = ringdown;
  const [clearest] = mode.shape;
  const { span } = clearest;
  const instability = instabilityOf(mode, alarmDampingRatio);
  const growth = Math.max(1, Math.exp(-decayRate(mode) * (endOf(span) - span.startSeconds)));
  const sizes = mode.shape.map((each) =>
    severityOf(growth * each.amplitude, instability ? 'swing' : 'step', each.span, runs),
  );
  const channels = mode.shape.map((each) => ({
    channel: each.span.name,
    frequencyHz: rounded(mode.frequencyHz, 5),
    dampingRatio: rounded(mode.dampingRatio),
    amplitude: rounded(each.amplitude),
    unit: each.span.unit,
    phaseDeg: phaseAgainst(each, clearest),
    fitQuality: rounded(each.fitQuality),
  }));
  const [{ frequencyHz, dampingRatio, amplitude, unit, fitQuality }] = channels;
  const what = instability ? instabilityText(mode) : `Ring-down at ${modeText(mode)}`;
  return {
    method: 'ringdown',
    key: `${startSeconds.toFixed(3)} ${span.name} ${mode.frequencyHz.toFixed(5)}`,
    kind: 'ringdown',
    severity: modeSeverity(highestSeverity(sizes), instability),
    channel: span.name,
    startSeconds,
    endSeconds: endOf(span),
    summary: `${what}, amplitude ${amount(amplitude, unit)}; the fit explains ${(100 * fitQuality).toFixed(0)} % of the swing.`,
    details: {
      frequencyHz,
      dampingRatio,
      ...(instability && { instability }),
      amplitude,
      unit,
      fitQuality,
      energyShare: rounded(clearest.energyShare),
      modeCount: modes.length,
      channels,
    },
    evidence: evidenceOf(mode, ringdown, runs),
  };
}

/** In whole degrees, over −180 and up to 180. */
function phaseAgainst({ phaseRad }: ModeShape, reference: ModeShape): number {
  const degrees = Math.round(((phaseRad - reference.phaseRad) * 180) / Math.PI);
  return degrees - 360 * Math.ceil((degrees - 180) / 360) || 0;
}

function evidenceOf(mode: Mode, ringdown: Ringdown, runs: readonly Signal[]): Evidence {
  const { startSeconds, modes } = ringdown;
  const [{ span, model }] = mode.shape;
  const run = runs.find((each) => each.name === span.name && endOf(each) > span.startSeconds)!;
  const leadSeconds = LEAD_SHARE * (endOf(span) - startSeconds);
  const shown = between(run, startSeconds - leadSeconds, endOf(span));
  const fitted = between(shown, span.startSeconds, Infinity);
  const fit = new Float64Array(shown.values.length).fill(NaN);
  fit.set(
    sampledLike({ ...span, values: model }, fitted)?.values ?? [],
    indexAt(shown, span.startSeconds),
  );
  const size = powerOfTwo(4 * model.length);
  const highestHz = Math.max(...modes.map(({ frequencyHz }) => frequencyHz));
  const spectrum = (values: Float64Array): Float64Array =>
    periodogram(detrended(values), size).subarray(1, (3 * highestHz * size) / span.rateHz);
  const plot = plotOf({
    title: 'Periodogram of the fitted span',
    xAxis: axis('Frequency', 'Hz'),
    yAxis: axis('Power', span.unit && `${span.unit}²`, 'log'),
    xOf: (n) => ((n + 1) * span.rateHz) / size,
    lines: [
      { label: 'Measured', role: 'measured', y: spectrum(span.values) },
      { label: 'Fit', role: 'model', y: spectrum(model) },
    ],
    marks: [{ label: `${rounded(mode.frequencyHz, 3)} Hz`, x: rounded(mode.frequencyHz, 5) }],
  });
  const snippet = snippetOf(shown, startSeconds, {
    lines: [{ label: 'Fit', role: 'model', y: fit }],
  });
  return { snippet, plots: [plot] };
}
