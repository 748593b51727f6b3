import { printable } from '@sunkeel/contracts';
import {
  decidingDaysTable,
  decidingDaysTitle,
  type FigureTable,
  plantDescription,
  ruleLines,
  sensorLines,
  type Summary,
} from '@sunkeel/study';
import { textTable } from '../printing.js';

function tableText({ columns, rows }: FigureTable): string {
  return textTable([['', ...columns], ...rows.map((row) => [row.label, ...row.cells])], 1);
}

export function figuresText(table: FigureTable, summary: Summary, conclusion: string): string {
  const days = decidingDaysTable(summary);
  return [
    `${[...sensorLines(summary), ...ruleLines(summary)].map(printable).join('\n')}\n`,
    tableText(table),
    ...(days ? [`${decidingDaysTitle(summary)}:\n${tableText(days)}`] : []),
    `${plantDescription(summary)}\n${conclusion}\n`,
  ].join('\n');
}
