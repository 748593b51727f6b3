import type { FigureTable } from '@sunkeel/study';

/** Aligns the first `textColumns` to the left and the rest to the right. */
export function textTable(rows: readonly string[][], textColumns: number): string {
  const widths = rows[0].map((_, n) =>
    rows.reduce((most, row) => Math.max(most, row[n].length), 0),
  );
  const lines = rows.map((row) =>
    row.map((cell, n) => (n < textColumns ? cell.padEnd(widths[n]) : cell.padStart(widths[n]))),
  );
  return lines.map((cells) => `${cells.join('  ').trimEnd()}\n`).join('');
}

export function figuresText({ columns, rows }: FigureTable, verdict: string): string {
  const cells = rows.map((row) => [row.label, ...row.cells]);
  return `${textTable([['', ...columns], ...cells], 1)}\n${verdict}\n`;
}
