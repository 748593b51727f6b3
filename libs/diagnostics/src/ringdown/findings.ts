import type { Evidence, Finding } from '@sunkeel/contracts';
import { detrended, periodogram, powerOfTwo } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { amount, axis, plotOf, rounded, snippetOf } from '../framework/plots.js';
import { between, endOf, indexAt } from '../framework/signals.js';
import type { Mode, Ring } from './modes.js';

/** Channels show the same mode when its frequencies differ by less than this share, plus ζ/2. */
const SAME_MODE = 0.03;
/** Of the fitted span, shown before it. */
const LEAD_SHARE = 0.2;

/** One channel's ring-down. */
export interface Ringing {
  run: Signal;
  startSeconds: number;
  ring: Ring;
}

type Sighting = Ringing & { mode: Mode };

/** One finding for each mode of one disturbance, from the channel that shows it most clearly. */
export function findingsOf(ringings: readonly Ringing[]): Finding[] {
  const sightings = ringings
    .flatMap((ringing) => ringing.ring.modes.map((mode) => ({ ...ringing, mode })))
    .sort((a, b) => b.mode.significance - a.mode.significance);
  const groups: Sighting[][] = [];
  for (const sighting of sightings) {
    const { frequencyHz, dampingRatio } = sighting.mode;
    const group = groups.find(
      (members) =>
        Math.abs(frequencyHz / members[0].mode.frequencyHz - 1) < SAME_MODE + dampingRatio / 2 &&
        members.every(({ ring }) => ring !== sighting.ring),
    );
    if (group) group.push(sighting);
    else groups.push([sighting]);
  }
  return groups.map(findingOf);
}

export function modeText({ frequencyHz, dampingRatio }: Mode): string {
  return `${rounded(frequencyHz, 3)} Hz with ${(100 * dampingRatio).toFixed(1)} % damping`;
}

function findingOf(group: Sighting[]): Finding {
  const [{ run, startSeconds, ring, mode }] = group;
  const figures = (each: Sighting): object => ({
    frequencyHz: rounded(each.mode.frequencyHz, 5),
    dampingRatio: rounded(each.mode.dampingRatio),
    amplitude: rounded(each.mode.amplitude),
    unit: each.run.unit,
    fitQuality: rounded(each.ring.fitQuality),
  });
  return {
    key: `${startSeconds.toFixed(3)} ${run.name} ${mode.frequencyHz.toFixed(5)}`,
    kind: 'ringdown',
    channel: run.name,
    startSeconds,
    endSeconds: endOf(ring.span),
    summary: `Ring-down at ${modeText(mode)}, amplitude ${amount(mode.amplitude, run.unit)}; the fit explains ${(100 * ring.fitQuality).toFixed(0)} % of the swing.`,
    details: {
      ...figures(group[0]),
      energyShare: rounded(mode.energyShare),
      modeCount: ring.modes.length,
      channels: group.map((each) => ({ channel: each.run.name, ...figures(each) })),
    },
    evidence: evidenceOf(group[0]),
  };
}

function evidenceOf({ run, startSeconds, ring, mode }: Sighting): Evidence {
  const { span, model, modes } = ring;
  const leadSeconds = LEAD_SHARE * (endOf(span) - startSeconds);
  const shown = between(run, startSeconds - leadSeconds, endOf(span));
  const fit = new Float64Array(shown.values.length).fill(NaN);
  fit.set(model, indexAt(shown, span.startSeconds));
  const size = powerOfTwo(4 * model.length);
  const highestHz = Math.max(...modes.map(({ frequencyHz }) => frequencyHz));
  const spectrum = (values: Float64Array): Float64Array =>
    periodogram(detrended(values), size).subarray(1, (3 * highestHz * size) / run.rateHz);
  const plot = plotOf({
    title: 'Periodogram of the fitted span',
    xAxis: axis('Frequency', 'Hz'),
    yAxis: axis('Power', run.unit && `${run.unit}²`, 'log'),
    xOf: (n) => ((n + 1) * run.rateHz) / size,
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
