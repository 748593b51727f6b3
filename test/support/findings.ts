import type { EntityManager } from 'typeorm';
import type { Plot } from '@sunkeel/contracts';
import { FindingRow } from '@sunkeel/record';
import { START_MS } from './samples.js';

export const SNIPPET: Plot = {
  title: 'The voltage',
  xAxis: { label: 'Time', unit: 's', scale: 'linear' },
  yAxis: { label: 'Voltage', unit: 'V', scale: 'linear' },
  x: [-1, 0, 1],
  series: [{ label: 'Measured', role: 'measured', y: [2400, null, 2350] }],
  marks: [{ label: 'Onset', x: 0 }],
  thresholds: [],
};

/** An event that a model trained on simulation has classed, unless `fields` say otherwise. */
export function insertFinding(
  manager: EntityManager,
  id: string,
  second: number,
  fields: Partial<FindingRow> = {},
) {
  const at = new Date(START_MS + 1000 * second);
  return manager.insert(FindingRow, {
    id,
    feeder: 'f1',
    watch: 'switching',
    method: 'events',
    kind: 'event',
    channel: 'head/voltage',
    startAt: at,
    endAt: at,
    detectedAt: at,
    revisedAt: at,
    summary: 'Step down by 50 V.',
    details: {
      change: -50,
      unit: 'V',
      dampingRatio: 0.031,
      class: 'upstream',
      model: { version: 'v1', trainedOn: 'simulation' },
    },
    evidence: { snippet: SNIPPET, plots: [] },
    ...fields,
  });
}
