import { counted, type Finding, isoTime, type MethodName } from '@sunkeel/contracts';
import { jsonText, textTable } from '../printing.js';

/** What `analyze` found, and in what. */
export interface AnalysisResult {
  method: MethodName;
  /** Of the first row. Null if the file has no dates. */
  startMs: number | null;
  fromSeconds: number;
  toSeconds: number;
  channels: string[];
  findings: Finding[];
  warnings: string[];
}

export const COLUMNS = ['Start (s)', 'End (s)', 'Severity', 'Channel', 'Finding'];

function toMicrosecond(seconds: number): number {
  return Math.round(seconds * 1e6) / 1e6;
}

export function timeOf({ startMs }: AnalysisResult, seconds: number | null): string | null {
  return startMs === null || seconds === null
    ? null
    : isoTime(Math.round(startMs + seconds * 1000));
}

export function findingsJson(result: AnalysisResult): string {
  const findings = result.findings.map(
    ({ kind, severity, channel, startSeconds, endSeconds, details, summary }) => ({
      kind,
      severity,
      channel,
      startSeconds: toMicrosecond(startSeconds),
      endSeconds: endSeconds && toMicrosecond(endSeconds),
      start: timeOf(result, startSeconds),
      end: timeOf(result, endSeconds),
      summary,
      ...details,
    }),
  );
  const { method, channels, warnings } = result;
  return jsonText({ method, channels, findings, ...(warnings.length > 0 && { warnings }) });
}

export function cellsOf({
  startSeconds,
  endSeconds,
  severity,
  channel,
  summary,
  details,
}: Finding): string[] {
  const others = Array.isArray(details.channels) ? details.channels.length - 1 : 0;
  const where = others > 0 ? `${channel} and ${others} more` : channel;
  return [startSeconds.toFixed(2), endSeconds?.toFixed(2) ?? '', severity, where, summary];
}

export function conclusionOf({
  findings,
  channels,
  fromSeconds,
  toSeconds,
}: AnalysisResult): string {
  const found = findings.length === 0 ? 'No findings' : counted(findings.length, 'finding');
  const span = `from ${Number(fromSeconds.toFixed(2))} to ${Number(toSeconds.toFixed(2))} s`;
  return `${found} in ${counted(channels.length, 'channel')}, ${span}.`;
}

export function isNegligible({ severity }: Finding): boolean {
  return severity === 'negligible';
}

/** Negligible findings are only counted, unless `all` asks for them. */
export function findingsText(result: AnalysisResult, all = false): string {
  const rows = result.findings.filter((each) => all || !isNegligible(each)).map(cellsOf);
  const hidden = result.findings.length - rows.length;
  const note =
    hidden > 0 ? ` Not listed: ${counted(hidden, 'negligible finding')}; add --all.` : '';
  const table = rows.length > 0 ? `${textTable([COLUMNS, ...rows], COLUMNS.length)}\n` : '';
  return `${table}${conclusionOf(result)}${note}\n`;
}
