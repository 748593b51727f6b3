import { counted, type Finding, isoTime, type MethodName } from '@sunkeel/contracts';
import { jsonText, textTable } from '../printing.js';

/** What `analyze` found, and in what. */
export interface Outcome {
  method: MethodName;
  /** Of the first row. Null if the file has no dates. */
  startMs: number | null;
  fromSeconds: number;
  toSeconds: number;
  channels: string[];
  findings: Finding[];
}

export const COLUMNS = ['Start (s)', 'End (s)', 'Channel', 'Finding'];

function toMicrosecond(seconds: number): number {
  return Math.round(seconds * 1e6) / 1e6;
}

export function timeOf({ startMs }: Outcome, seconds: number | null): string | null {
  return startMs === null || seconds === null
    ? null
    : isoTime(Math.round(startMs + seconds * 1000));
}

export function findingsJson(outcome: Outcome): string {
  const findings = outcome.findings.map(
    ({ kind, channel, startSeconds, endSeconds, details, summary }) => ({
      kind,
      channel,
      startSeconds: toMicrosecond(startSeconds),
      endSeconds: endSeconds && toMicrosecond(endSeconds),
      start: timeOf(outcome, startSeconds),
      end: timeOf(outcome, endSeconds),
      summary,
      ...details,
    }),
  );
  return jsonText({ method: outcome.method, channels: outcome.channels, findings });
}

export function cellsOf({
  startSeconds,
  endSeconds,
  channel,
  summary,
  details,
}: Finding): string[] {
  const others = Array.isArray(details.channels) ? details.channels.length - 1 : 0;
  const where = others > 0 ? `${channel} and ${others} more` : channel;
  return [startSeconds.toFixed(2), endSeconds?.toFixed(2) ?? '', where, summary];
}

export function conclusionOf({ findings, channels, fromSeconds, toSeconds }: Outcome): string {
  const found = findings.length === 0 ? 'No findings' : counted(findings.length, 'finding');
  const span = `from ${Number(fromSeconds.toFixed(2))} to ${Number(toSeconds.toFixed(2))} s`;
  return `${found} in ${counted(channels.length, 'channel')}, ${span}.`;
}

export function findingsText(outcome: Outcome): string {
  const rows = outcome.findings.map(cellsOf);
  const table = rows.length > 0 ? `${textTable([COLUMNS, ...rows], COLUMNS.length)}\n` : '';
  return `${table}${conclusionOf(outcome)}\n`;
}
