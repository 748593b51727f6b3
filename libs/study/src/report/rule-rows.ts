import type { Figures } from '../figures.js';
import type { RuleFigures } from '../rule-figures.js';
import { formatNumber } from './format-number.js';

export interface FigureRow {
  label: string;
  /** What the figure means, for a reader who has not seen the manual. */
  note: string;
  cells: string[];
}

function worstText({ worstKw, allowedKw }: RuleFigures): string {
  if (worstKw === null) return '-';
  return `${formatNumber(Math.abs(worstKw), 1)} of ${formatNumber(allowedKw, 1)}`;
}

function heldText({ heldPercent, meetsPassPercent }: RuleFigures): string {
  if (heldPercent === null) return '-';
  return `${formatNumber(heldPercent, 2)} ${meetsPassPercent ? 'passes' : 'fails'}`;
}

/** Three rows for each rule. A column that does not have the rule shows a dash. */
export function ruleRows(columns: readonly Figures[]): FigureRow[] {
  const keyOf = ({ rule, text }: RuleFigures): string => `${rule.id} ${text}`;
  const all = new Map(columns.flatMap(({ rules = [] }) => rules.map((one) => [keyOf(one), one])));
  return [...all].flatMap(([key, { rule, text }]) => {
    const own = columns.map(({ rules }) => rules?.find((one) => keyOf(one) === key));
    const row = (label: string, note: string, cell: (one: RuleFigures) => string): FigureRow => ({
      label: `"${rule.id}": ${label}`,
      note,
      cells: own.map((one) => (one ? cell(one) : '-')),
    });
    return [
      row('seconds over', text, (one) => formatNumber(one.violationSeconds)),
      row(
        'worst, kW',
        `Against what it allows${rule.graceSeconds ? ', with the seconds of grace' : ''}`,
        worstText,
      ),
      row(
        'held, % of daylight',
        rule.passPercent ? `It needs ${rule.passPercent} %` : 'It must always hold, at night too',
        heldText,
      ),
    ];
  });
}

/** Nothing where no PV can be limited. */
export function curtailmentRows(columns: readonly Figures[]): FigureRow[] {
  if (columns.every(({ trueCurtailedKwh }) => trueCurtailedKwh === undefined)) return [];
  return [
    {
      label: 'Curtailed, estimated, kWh',
      note: "The gateway's estimate, which is all that a live report can know",
      cells: columns.map((f) => formatNumber(f.estimatedCurtailedKwh ?? null, 1)),
    },
    {
      label: 'Curtailed, true, kWh',
      note: 'What the sun offered, less what the PV gave',
      cells: columns.map((f) => formatNumber(f.trueCurtailedKwh ?? null, 1)),
    },
  ];
}
