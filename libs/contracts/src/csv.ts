/** Null and undefined are empty cells. `{ quoted }` is text that gets quotes whether it needs them or not. */
export type CsvCell = string | number | null | undefined | { quoted: string };

/** Times and ids, which are most cells, need no more than this one test. */
const PLAIN = /^\w[\w.:-]*$/;
/** What a spreadsheet would run, in ASCII or full width, even after blanks. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

/**
 * One row, quoted as in RFC 4180. Text that a spreadsheet would take for a formula gets an
 * apostrophe before it, so pass numbers as numbers.
 */
export function csvLine(cells: readonly CsvCell[], lineEnd: '\n' | '\r\n' = '\n'): string {
  return cells.map(csvCell).join(',') + lineEnd;
}

function csvCell(cell: CsvCell): string {
  if (cell === null || cell === undefined) return '';
  if (typeof cell === 'object') return inQuotes(withoutFormula(cell.quoted));
  if (typeof cell !== 'string' || PLAIN.test(cell)) return String(cell);
  const text = withoutFormula(cell);
  return /[",;\t\r\n]/.test(text) ? inQuotes(text) : text;
}

function withoutFormula(text: string): string {
  // Where the list separator is a semicolon or a tab, a spreadsheet starts a cell after one.
  return (FORMULA.test(text) ? `'${text}` : text).replace(/([;\t])(?=[ "]*[=+\-@])/g, "$1'");
}

function inQuotes(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}
