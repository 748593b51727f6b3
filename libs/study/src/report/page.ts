import { rampLimitKw, withResponse } from '@sunkeel/contracts';
import type { Study } from '../closed-loop.js';
import { keepsRules } from '../figures.js';
import type { Summary } from '../summary.js';
import { STUDY_PLOTS_SCRIPT } from './browser-script.js';
import {
  comparisonConclusion,
  decidingDaysTitle,
  leadingOutcome,
  plantDescription,
  sensorLines,
  studyConclusion,
} from './conclusion.js';
import {
  decidingDaysTable,
  type FigureTable,
  formatNumber,
  type Outcome,
  policyTable,
  zoneTable,
} from './figure-table.js';
import { escaped, plotPage, type Uplot } from './html.js';
import { plotDataOf } from './plot-data.js';

/** What a report needs from outside: the data file's name, and uPlot to inline. */
export interface ReportSources {
  fileName: string;
  uplot: Uplot;
  /** What the reader assumed or left out. */
  notes?: string[];
}

interface Results {
  title: string;
  conclusion: string;
  broken: boolean;
  table: FigureTable;
  footnote: string;
  summary: Summary;
}

export function studyReport(study: Study, summary: Summary, sources: ReportSources): string {
  return page([study], sources, {
    title: `Ramp study: ${summary.policy}`,
    conclusion: studyConclusion(summary),
    broken: !keepsRules(summary.total),
    table: zoneTable(summary),
    footnote: totalsNote(summary),
    summary,
  });
}

export function comparisonReport(
  studies: readonly Study[],
  outcomes: readonly Outcome[],
  sources: ReportSources,
  separate?: Outcome,
): string {
  return page(studies, sources, {
    title: 'Smoothing policies compared',
    conclusion: comparisonConclusion(outcomes, separate),
    broken: outcomes.every((outcome) => !keepsRules(outcome.total)),
    table: policyTable(outcomes, separate),
    footnote: totalsNote(outcomes[0], separate),
    summary: {
      ...leadingOutcome(outcomes),
      warnings: [...new Set(outcomes.flatMap(({ warnings = [] }) => warnings))],
    },
  });
}

/** How the table's figures for all zones come from those of each. */
function totalsNote({ limitKw, total }: Summary, separate?: Outcome): string {
  if (!limitKw) {
    return 'Over all zones, seconds, energy moved and counts add up. Extremes, spans and rates are those of the worst zone.';
  }
  const oneLimit =
    'Over all zones, seconds over the limit, largest moves and travel are those of the summed output. ' +
    (total.rules ? "The seconds over each DER's own rules are added. " : '') +
    'Energy moved and counts add up. Other extremes, spans and rates are those of the worst zone.';
  return separate
    ? `${oneLimit} With separate limits, each zone is judged alone: seconds and travel add up, and the largest moves are the worst zone's.`
    : oneLimit;
}

function tableHtml({ columns, rows }: FigureTable): string {
  const head = columns.map((column) => `<th scope="col">${escaped(column)}</th>`).join('');
  const body = rows.map(({ label, note, cells }) => {
    const values = cells.map((cell) => `<td>${escaped(cell)}</td>`).join('');
    return `<tr><th scope="row">${escaped(label)} <small>${escaped(note)}</small></th>${values}</tr>`;
  });
  return `<div class="scroll"><table><thead><tr><th></th>${head}</tr></thead>
<tbody>${body.join('\n')}</tbody></table></div>`;
}

function siteTable({ zones, plant, total }: Summary): FigureTable {
  const all = Object.values(zones);
  function row(
    label: string,
    cell: (zone: (typeof all)[number]) => string | number,
  ): FigureTable['rows'][number] {
    return { label, note: '', cells: all.map((zone) => String(cell(zone))) };
  }
  const percent = (share: number): string => formatNumber(100 * share);
  const curtailment = row('Answer to a PV limit', ({ der, without }) =>
    der.curtailment && without !== 'gateway'
      ? `delay ${der.curtailment.delaySeconds} s, lag ${der.curtailment.lagSeconds} s`
      : 'never limited',
  );
  return {
    columns: Object.keys(zones),
    rows: [
      row('Column', ({ sensor }) => sensor),
      row('PV rating, kW', ({ der }) => der.pvKw),
      row('Solar energy, kWh', ({ pvKwh }) => formatNumber(pvKwh)),
      total.rules
        ? row('Rules', ({ rules = [] }) => rules.map(({ rule }) => rule.id).join(', ') || '-')
        : row('Ramp limit, kW a minute', ({ der }) => formatNumber(rampLimitKw(der), 1)),
      ...(all.some(({ der }) => der.curtailment) ? [curtailment] : []),
      row('Battery', ({ der, without }) =>
        without || der.batteryKw === 0
          ? `no ${without ?? 'battery'}`
          : `${der.batteryKw} kW, ${der.batteryKwh} kWh`,
      ),
      row('Response that the gateway assumes', ({ der }) => {
        const { delaySeconds, lagSeconds, gain } = withResponse(der, plant.battery).response;
        return `delay ${delaySeconds} s, lag ${lagSeconds} s, gain ${gain}`;
      }),
      row('Charge kept within, %', ({ der }) => `${percent(der.minSoc)} to ${percent(der.maxSoc)}`),
      row('Inverter efficiency, %', ({ der }) => formatNumber(100 * der.efficiency, 1)),
    ],
  };
}

function periodText({ scenario, series }: Study): string {
  const { startMs, utcOffsetMinutes: offset } = scenario;
  const seconds = series[0].pvKw.length;
  const [from, to] = [0, seconds - 1].map((second) =>
    new Date(startMs + 1000 * second + 60_000 * offset).toISOString().slice(0, 16).split('T'),
  );
  const hours = new Date(Math.abs(offset) * 60_000).toISOString().slice(11, 16);
  const clock = offset === 0 ? 'UTC' : `UTC${offset < 0 ? '−' : '+'}${hours}`;
  return `${from.join(' ')} to ${from[0] === to[0] ? to[1] : to.join(' ')} (${clock})`;
}

function assumptions(summary: Summary): string {
  const { telemetryAgeSeconds: age, commandDelaySeconds, seed, unknownSeconds } = summary;
  return [
    plantDescription(summary),
    `Loads are random walks (seed ${seed}).`,
    summary.feeder
      ? `Voltages and taps are from a power flow each second on ${summary.feeder.name}, whose loads stay near their rated power all day.`
      : '',
    age === null ? 'The detector has no telemetry.' : `Telemetry lags the PMUs by ${age} s.`,
    'Under fixed, ramp-limit and none, the adaptive detector only watches.',
    `Commands take ${commandDelaySeconds} s.`,
    unknownSeconds > 0
      ? `The data is interpolated over ${formatNumber(unknownSeconds)} unknown sensor-seconds.`
      : '',
    'The result holds for this weather only: size a battery on the worst days of the site.',
  ].join(' ');
}

function choices(legend: string, name: string, type: string, labels: string[]): string {
  const inputs = labels.map(
    (label, n) =>
      `<label><input type="${type}" name="${name}" value="${n}"${n === 0 ? ' checked' : ''}> ${escaped(label)}</label>`,
  );
  return `<div role="group" aria-label="${legend}"><b>${legend}</b> ${inputs.join(' ')}</div>`;
}

function paragraphs(style: string, texts: string[]): string {
  return texts.map((text) => `<p class="${style}">${escaped(text)}</p>`).join('\n');
}

function decidingDaysHtml(summary: Summary): string {
  const table = decidingDaysTable(summary);
  return table ? `<h2>${escaped(decidingDaysTitle(summary))}</h2>\n${tableHtml(table)}` : '';
}

function page(studies: readonly Study[], sources: ReportSources, results: Results): string {
  const { title, conclusion, broken, table, footnote, summary } = results;
  const policies = studies.map((study) => study.scenario.policy);
  // In the plots' order. The summary's keys put ids that are numbers first.
  const data = plotDataOf(studies);
  const zones = data.zones.map(({ id }) => id);
  const { days, start, warnings = [] } = summary;
  const period = days ? `${formatNumber(days)} days from ${start}` : periodText(studies[0]);
  const plotted = days ? `The hardest day under ${policies[0]}: ${periodText(studies[0])}. ` : '';
  const body = `<p class="quiet">${escaped(sources.fileName)} · ${period}</p>
${paragraphs('quiet', sensorLines(summary))}
<p class="conclusion${broken ? ' broken' : ''}">${escaped(conclusion)}</p>
${paragraphs('warning', warnings)}
${tableHtml(table)}
<p class="quiet"><small>${escaped(footnote)}</small></p>
${decidingDaysHtml(summary)}
<h2>Over time</h2>
<p class="quiet">${plotted}Drag across a plot to zoom all of them. Double-click to zoom out.</p>
<div id="choices">
${choices('Zone', 'zone', 'radio', zones)}
${policies.length > 1 ? choices('Policies', 'policy', 'checkbox', policies) : ''}
<button id="reset" type="button">Zoom out</button>
</div>
<div id="plots"></div>
<h2>Site and assumptions</h2>
${tableHtml(siteTable(summary))}
<p class="quiet">${escaped(assumptions(summary))}</p>
${paragraphs('quiet', sources.notes ?? [])}`;
  return plotPage({ title, body, data, script: STUDY_PLOTS_SCRIPT }, sources.uplot);
}
