import { mkdir, stat, writeFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { counted, type Finding, InputError, messageOf, type Plot } from '@sunkeel/contracts';
import {
  escaped,
  plotPage,
  type ReportPlot,
  SECTION_PLOTS_SCRIPT,
  type Uplot,
} from '@sunkeel/study';
import { readUplot } from '../uplot.js';
import {
  cellsOf,
  COLUMNS,
  conclusionOf,
  isNegligible,
  type AnalysisResult,
  timeOf,
} from './output.js';

/** Each takes some 50 kB. The table lists them all. */
const MOST_PLOTTED = 100;

const LINE_STYLES = {
  measured: { colour: '#175cd3', width: 1 },
  model: { colour: '#dc6803', width: 1.5 },
  threshold: { colour: '#c4320a', width: 1, shape: 'dashed' },
} as const;

/** For the second and later measured lines of one plot. */
const MORE_COLOURS = ['#dc6803', '#067647', '#7a5af8', '#667085'];

const OWN_STYLE = `
th, td { text-align: left; } td:last-child { white-space: normal; }
section { margin-top: 28px; border-top: 1px solid #eaecf0; } section h2 { margin-top: 16px; }
.negligible { margin: 16px 0; } .severity-warning { color: #b54708; } .severity-critical { color: #b42318; }
.severity-warning, .severity-critical { font-weight: 600; }
`;

export async function writeReport(
  path: string,
  recording: string,
  result: AnalysisResult,
): Promise<void> {
  const [target, source] = await Promise.all([stat(path).catch(() => null), stat(recording)]);
  if (target?.ino === source.ino && target.dev === source.dev) {
    throw new InputError('--report names the recording itself.');
  }
  const uplot = await readUplot();
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, page(basename(recording), result, uplot));
  } catch (error) {
    throw new InputError(`--report cannot be written: ${messageOf(error)}`);
  }
  process.stderr.write(`Report: ${path}\n`);
}

function page(fileName: string, result: AnalysisResult, uplot: Uplot): string {
  const notable = result.findings.filter((finding) => !isNegligible(finding));
  const negligible = result.findings.filter(isNegligible);
  const plotted = notable.slice(0, MOST_PLOTTED);
  const data = Object.fromEntries(
    plotted.map(({ evidence }, n) => [
      `finding-${n}`,
      evidence ? [evidence.snippet, ...evidence.plots].map(reportPlotOf) : [],
    ]),
  );
  const title = `Diagnostics: ${result.method}`;
  const source = [fileName, timeOf(result, 0) ?? 'no date in the file'].join(' · ');
  const limit = plotted.length < notable.length ? ` The first ${MOST_PLOTTED} have plots.` : '';
  const folded = `<details class="negligible"><summary>${counted(negligible.length, 'negligible finding')}</summary>${tableOf(negligible, 0)}</details>`;
  const body = `<p class="quiet">${escaped(source)}</p>
<p class="conclusion">${conclusionOf(result)}${limit}</p>
${result.warnings.map((warning) => `<p class="warning">${escaped(warning)}</p>`).join('')}
${tableOf(notable, plotted.length)}
${negligible.length > 0 ? folded : ''}
<p class="quiet"><small>Channels: ${escaped(result.channels.join(', '))}</small></p>
${plotted.map((finding, n) => sectionOf(finding, n, result)).join('\n')}`;
  return plotPage({ title, body, data, script: SECTION_PLOTS_SCRIPT, style: OWN_STYLE }, uplot);
}

function reportPlotOf({ title, x, xAxis, yAxis, series, thresholds, marks }: Plot): ReportPlot {
  const axisOf = ({ label, unit, scale }: Plot['xAxis']): ReportPlot['xAxis'] => ({
    label: unit ? `${label} (${unit})` : label,
    scale,
  });
  const lines = [
    ...series.map(({ label, role, y }, n) => ({
      label,
      values: y,
      ...LINE_STYLES[role],
      ...(role === 'measured' && n > 0 && { colour: MORE_COLOURS[(n - 1) % MORE_COLOURS.length] }),
    })),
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

/** The first `linked` findings lead to their plots. */
function tableOf(findings: Finding[], linked: number): string {
  const rows = findings.map((finding, n) => {
    const { severity } = finding;
    const cells = cellsOf(finding)
      .map(escaped)
      .with(COLUMNS.indexOf('Severity'), `<span class="severity-${severity}">${severity}</span>`);
    return n < linked ? cells.with(-1, `<a href="#finding-${n}">${cells.at(-1)}</a>`) : cells;
  });
  return rows.length > 0 ? rowsHtml(COLUMNS, rows) : '';
}

function sectionOf(finding: Finding, n: number, result: AnalysisResult): string {
  const { summary, severity, channel, startSeconds, details } = finding;
  const when = [`${startSeconds.toFixed(2)} s`, timeOf(result, startSeconds) ?? []].flat();
  return `<section id="finding-${n}">
<h2>${escaped(summary)}</h2>
<p class="quiet">${escaped([severity, channel, ...when].join(' · '))}</p>
${foldedList(details.channels, 'channels, strongest first')}
${foldedList(details.energyFlow, 'terminals by energy flow; a positive share leaves the bus')}
</section>`;
}

/** A list of two or more records as a table that opens. */
function foldedList(list: unknown, title: string): string {
  if (!Array.isArray(list) || list.length < 2) return '';
  const records = list as Record<string, string | number | null>[];
  const keys = Object.keys(records[0]);
  const rows = records.map((each) => keys.map((key) => escaped(String(each[key] ?? ''))));
  return `<details><summary>${rows.length} ${title}</summary>${rowsHtml(keys.map(escaped), rows)}</details>`;
}
