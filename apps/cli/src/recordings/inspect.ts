import { type Inspection, inspectRecording } from '@sunkeel/recordings';
import { jsonText, textTable } from '../printing.js';
import { readOptionsOf } from './read-options.js';

const GAPS_SHOWN = 20;

function short(value: number | null | undefined): string {
  return typeof value === 'number' ? String(Number(value.toPrecision(7))) : '-';
}

function formatFacts({ format, record }: Inspection): string[][] {
  if (!record) return [['Format', format]];
  const content = record.waveform ? ', a waveform record' : '';
  const { ratesHz } = record;
  const range = `from ${short(Math.min(...ratesHz))} to ${short(Math.max(...ratesHz))} a second`;
  return [
    ['Format', `COMTRADE ${record.revision}, ${record.dataFormat}${content}`],
    ['Recorder', [record.station, record.device].filter(Boolean).join(', ')],
    ['Trigger', record.trigger ?? '-'],
    ...(ratesHz.length > 1 ? [['Rates', `${ratesHz.length}, ${range}`]] : []),
  ];
}

function asText(inspection: Inspection): string {
  const { start, rateHz, evenlySpaced, durationSeconds, gaps, gapCount, otherColumns } = inspection;
  const spacing = evenlySpaced
    ? ''
    : `${inspection.record?.ratesHz.length ? ' mostly' : ' on average'}, unevenly spaced`;
  const facts = [
    ...formatFacts(inspection),
    ['Start', start ?? 'no date in the file'],
    ['Length', durationSeconds === null ? '-' : `${short(durationSeconds)} s`],
    ['Rate', rateHz === null ? '-' : `${short(rateHz)} a second${spacing}`],
    ['Rows', inspection.rows.toLocaleString('en-US')],
    [
      'Gaps',
      gapCount > GAPS_SHOWN ? `${gapCount}, of which the first ${GAPS_SHOWN}:` : String(gapCount),
    ],
    ...gaps
      .slice(0, GAPS_SHOWN)
      .map((gap) => ['', `${short(gap.seconds)} s after ${gap.start ?? `${gap.startSeconds} s`}`]),
    ...(otherColumns.length > 0 ? [['Other columns', otherColumns.join(', ')]] : []),
  ];
  const channels = inspection.channels.map(({ name, unit, missing, min, max }) => [
    name,
    unit ?? '-',
    ...[missing, min, max].map(short),
  ]);
  const head = ['Channel', 'Unit', 'Missing', 'Min', 'Max'];
  return `${textTable(facts, 2)}\n${textTable([head, ...channels], head.length)}`;
}

export async function inspect(file: string, flags: { json?: boolean }): Promise<void> {
  const inspection = await inspectRecording(file, readOptionsOf(flags));
  process.stdout.write(flags.json ? jsonText(inspection) : asText(inspection));
}
