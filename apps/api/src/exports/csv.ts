export type Cell = string | number | null;

/** Each column's heading, and how an item gives its value. */
export type Columns<Item> = Record<string, (item: Item) => Cell>;

/** What a spreadsheet would run, in ASCII or full width, even after blanks. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

/** RFC 4180. Text that a spreadsheet would take for a formula gets an apostrophe before it. */
export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(csvCell).join(',')}\r\n`;
}

function csvCell(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  // Where the list separator is a semicolon or a tab, a spreadsheet starts a cell after one.
  const text = (FORMULA.test(cell) ? `'${cell}` : cell).replace(/([;\t])(?=[ "]*[=+\-@])/g, "$1'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
