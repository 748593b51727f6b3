import type { Finding, Plot } from '@sunkeel/contracts';
import { amount, axis, plotOf, rounded, snippetOf } from '../framework/plots.js';
import type { Pattern } from './patterns.js';
import { RATE_HZ } from './places.js';
import type { LastingStep, Shift } from './steps.js';

export interface Incident extends LastingStep {
  seconds: number;
  before: Pattern;
  after: Pattern;
  distance: number;
}

export function incidentFinding(incident: Incident): Finding<'incidents'> {
  const { seconds, index, sources, distance } = incident;
  const [{ place }] = sources;
  const marks = [{ label: 'Change', x: 0 }];
  const trace = (name: string, unit: string | null, values: Float64Array): Plot => {
    const startSeconds = seconds - index / RATE_HZ;
    const signal = { name, unit, quantity: 'other', rateHz: RATE_HZ, startSeconds, values };
    return snippetOf(signal, seconds, { marks, title: `${name} at ${place.name}` });
  };
  const { name, power } = place;
  const powers = power && [
    trace('Active power', power.inKw ? 'kW' : null, power.p),
    trace('Reactive power', power.inKw ? 'kvar' : null, power.q),
  ];
  const others = sources.slice(1).map((each) => each.place.name);
  const also = others.length > 0 ? `, and also at ${others.join(', ')}` : '';
  return {
    method: 'incidents',
    key: `${seconds.toFixed(2)} incident`,
    kind: 'incident',
    severity: 'warning',
    channel: place.channel,
    startSeconds: seconds,
    endSeconds: seconds,
    summary: `Lasting change of ${sizeOf(sources[0])} at ${name}${also}.`,
    details: {
      place: name,
      patternDistance: rounded(distance, 3),
      channels: sources.map(({ place: { channel, power }, voltageShare, p, q }) => ({
        channel,
        voltagePercent: rounded(100 * voltageShare, 3),
        kw: power?.inKw ? rounded(p, 3) : null,
        kvar: power?.inKw ? rounded(q, 3) : null,
      })),
    },
    evidence: {
      snippet: trace('Voltage', place.unit, place.voltage),
      plots: [...(powers ?? []), patternPlot(incident)],
    },
  };
}

function sizeOf({ place, voltageShare, p, q }: Shift): string {
  const signed = (value: number, unit: string): string =>
    `${value > 0 ? '+' : ''}${amount(value, unit)}`;
  if (!place.power?.inKw) return `${signed(100 * voltageShare, '%')} in voltage`;
  return `${Math.abs(p) > Math.abs(q) ? signed(p, 'kW') : signed(q, 'kvar')} in the flow`;
}

function patternPlot({ before, after }: Incident): Plot {
  const byRow = ({ size, ones }: Pattern): Float64Array => {
    const counts = new Float64Array(Math.sqrt(size));
    for (const one of ones) counts[one % counts.length]++;
    return counts;
  };
  return plotOf({
    title: 'Sparsity pattern of the Koopman matrix',
    xAxis: axis('Row', null),
    yAxis: axis('Entries that are not zero', null),
    xOf: (row) => row + 1,
    lines: [
      { label: 'With the change', role: 'measured', y: byRow(after) },
      { label: 'Before it', role: 'model', y: byRow(before) },
    ],
  });
}
