import { printable } from '@sunkeel/contracts';

/** To standard error. A message may quote a file or a device, so only its line breaks are obeyed. */
export function warn(message: string): void {
  process.stderr.write(`${message.split(/\r?\n/).map(printable).join('\n')}\n`);
}

export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

/** Aligns the first `textColumns` to the left and the rest to the right. */
export function textTable(rows: readonly string[][], textColumns: number): string {
  const widths = rows[0].map((_, n) =>
    rows.reduce((most, row) => Math.max(most, row[n].length), 0),
  );
  const lines = rows.map((row) =>
    row.map((cell, n) =>
      n < textColumns ? printable(cell).padEnd(widths[n]) : printable(cell).padStart(widths[n]),
    ),
  );
  return lines.map((cells) => `${cells.join('  ').trimEnd()}\n`).join('');
}
