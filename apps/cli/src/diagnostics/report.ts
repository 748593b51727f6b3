import { mkdir, stat, writeFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { type Finding, InputError, messageOf, type Plot } from '@sunkeel/contracts';
import {
  escaped,
  plotPage,
  type ReportPlot,
  SECTION_PLOTS_SCRIPT,
  type Uplot,
} from '@sunkeel/study';
import { readUplot } from '../uplot.js';
import { cellsOf, COLUMNS, conclusionOf, type Outcome, timeOf } from './output.js';

/** Each takes some 50 kB. The table lists them all. */
const MOST_PLOTTED = 100;

const LINE_STYLES = {
  measured: { colour: '#175cd3', width: 1 },
  model: { colour: '#dc6803', width: 1.5 },
  threshold: { colour: '#c4320a', width: 1, shape: 'dashed' },
} as const;

const OWN_STYLE = `
th, td { text-align: left; } td:last-child { white-space: normal; }
section { margin-top: 28px; border-top: 1px solid #eaecf0; } section h2 { margin-top: 16px; }
`;

export async function writeReport(
  path: string,
  recording: string,
  outcome: Outcome,
): Promise<void> {
  const [target, source] = await Promise.all([stat(path).catch(() => null), stat(recording)]);
  if (target?.ino === source.ino && target.dev === source.dev) {
    throw new InputError('--report names the recording itself.');
  }
  const uplot = await readUplot();
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, page(basename(recording), outcome, uplot));
  } catch (error) {
    throw new InputError(`--report cannot be written: ${messageOf(error)}`);
  }
  process.stderr.write(`Report: ${path}\n`);
}

function page(fileName: string, outcome: Outcome, uplot: Uplot): string {
  const plotted = outcome.findings.slice(0, MOST_PLOTTED);
  const data = Object.fromEntries(
    plotted.map(({ evidence }, n) => [
      `finding-${n}`,
      evidence ? [evidence.snippet, ...evidence.plots].map(reportPlotOf) : [],
    ]),
  );
  const title = `Diagnostics: ${outcome.method}`;
  const source = [fileName, timeOf(outcome, 0) ?? 'no date in the file'].join(' · ');
  const limit =
    plotted.length < outcome.findings.length ? ` The first ${MOST_PLOTTED} have plots.` : '';
  const body = `<p class="quiet">${escaped(source)}</p>
<p class="conclusion">${conclusionOf(outcome)}${limit}</p>
${tableOf(outcome.findings)}
<p class="quiet"><small>Channels: ${escaped(outcome.channels.join(', '))}</small></p>
${plotted.map((finding, n) => sectionOf(finding, n, outcome)).join('\n')}`;
  return plotPage({ title, body, data, script: SECTION_PLOTS_SCRIPT, style: OWN_STYLE }, uplot);
}

function reportPlotOf({ title, x, xAxis, yAxis, series, thresholds, marks }: Plot): ReportPlot {
  const axisOf = ({ label, unit, scale }: Plot['xAxis']): ReportPlot['xAxis'] => ({
    label: unit ? `${label} (${unit})` : label,
    scale,
  });
  const lines = [
    ...series.map(({ label, role, y }) => ({ label, values: y, ...LINE_STYLES[role] })),
    ...thresholds.map(({ label, y }) => ({ label, values: y, ...LINE_STYLES.threshold })),
  ];
  return { title, height: 240, x, xAxis: axisOf(xAxis), yAxis: axisOf(yAxis), lines, marks };
}

function rowsHtml(head: string[], rows: string[][]): string {
  const row = (cells: string[], tag: string): string =>
    `<tr>${cells.map((cell) => `<${tag}>${cell}</${tag}>`).join('')}</tr>`;
  const body = rows.map((cells) => row(cells, 'td')).join('\n');
  return `<div class="scroll"><table><thead>${row(head, 'th')}</thead><tbody>${body}</tbody></table></div>`;
}

function tableOf(findings: Finding[]): string {
  const rows = findings.map((finding, n) => {
    const cells = cellsOf(finding).map(escaped);
    return n < MOST_PLOTTED ? cells.with(-1, `<a href="#finding-${n}">${cells.at(-1)}</a>`) : cells;
  });
  return rows.length > 0 ? rowsHtml(COLUMNS, rows) : '';
}

function sectionOf(finding: Finding, n: number, outcome: Outcome): string {
  const { summary, channel, startSeconds, details } = finding;
  const when = [`${startSeconds.toFixed(2)} s`, timeOf(outcome, startSeconds) ?? []].flat();
  const channels = (Array.isArray(details.channels) ? details.channels : []) as Record<
    string,
    unknown
  >[];
  const keys = Object.keys(channels[0] ?? {});
  const rows = channels.map((each) => keys.map((key) => escaped(String(each[key] ?? ''))));
  const ranking = `<details><summary>${rows.length} channels, strongest first</summary>${rowsHtml(keys.map(escaped), rows)}</details>`;
  return `<section id="finding-${n}">
<h2>${escaped(summary)}</h2>
<p class="quiet">${escaped([channel, ...when].join(' · '))}</p>
${rows.length > 1 ? ranking : ''}
</section>`;
}
