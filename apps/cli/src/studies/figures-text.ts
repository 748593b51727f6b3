import type { FigureTable } from '@sunkeel/study';
import { textTable } from '../printing.js';

export function figuresText({ columns, rows }: FigureTable, conclusion: string): string {
  const cells = rows.map((row) => [row.label, ...row.cells]);
  return `${textTable([['', ...columns], ...cells], 1)}\n${conclusion}\n`;
}
