import { parseUnit } from '../units.js';
import { isPlainNumber } from './numbers.js';
import { isBlank, type TableRecord } from './records.js';

export function filledWidth({ cells }: TableRecord): number {
  return cells.findLastIndex((cell) => !isBlank(cell)) + 1;
}

/**
 * How many of the rows above the data describe the file and not its columns: a station's name and
 * position, or a logger's details. `dataWidth` is the usual number of cells in a row of data.
 */
export function countPreambleRows(above: TableRecord[], dataWidth: number): number {
  const last = above.at(-1);
  if (!last) return 0;
  const numbers = ({ cells }: TableRecord): number =>
    cells.filter((cell) => isPlainNumber(cell.trim())).length;
  // A header may be narrower than its rows where they have decimal commas, but not by half.
  const isTooNarrow = (row: TableRecord): boolean =>
    row.cells.length * 2 < dataWidth || (numbers(row) > 0 && row.cells.length < dataWidth - 1);
  if (above.every(isTooNarrow)) return above.length;
  if (filledWidth(last) < dataWidth) return 0;
  return (
    above.findLastIndex((row) => numbers(row) >= 2 && filledWidth(row) > filledWidth(last)) + 1
  );
}

/** The unit in a note such as "# 7. GHI. Global irradiation at ground level (Wh/m2)". */
export function unitInNotes(notes: string[][], name: string): string | null {
  for (const cells of notes) {
    const note = cells.join(' ').replace(/^[\s#]*(\d+[.:)]\s+)?/, '');
    if (!note.startsWith(name) || !/^([.:]\s|\s\s|\s[-=]\s)/.test(note.slice(name.length)))
      continue;
    const unit = parseUnit(/[([]([^()[\]]{1,20})[)\]][\s.]*$/.exec(note.slice(-60))?.[1] ?? '');
    if (unit) return unit.symbol;
  }
  return null;
}
