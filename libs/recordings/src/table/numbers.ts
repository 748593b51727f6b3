import type { DecimalMark } from '../read-options.js';

/** How a table writes numbers. Thousands separators are accepted only if the mark is certain. */
export interface NumberStyle {
  mark: DecimalMark;
  isCertain: boolean;
}

const PLAIN = {
  point: /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i,
  comma: /^[+-]?(\d+(,\d*)?|,\d+)(e[+-]?\d+)?$/i,
};
const GROUPED = {
  point: /^[+-]?[1-9]\d{0,2}((,\d{2,3})*,\d{3}|([ '’]\d{3})+)(\.\d*)?$/,
  comma: /^[+-]?[1-9]\d{0,2}((\.\d{3})+|([ '’]\d{3})+)(,\d*)?$/,
};
const TRUTHS = new Map([
  ...['true', 'wahr', 'vrai'].map((word) => [word, 1] as const),
  ...['false', 'falsch', 'faux'].map((word) => [word, 0] as const),
]);
/** Spreadsheet errors and C's spellings of NaN, which have digits and yet are no numbers. */
const ERROR_WITH_DIGITS = /^(#.*|err:\d+|[+-]?1[.,]#\w+|\[-?\d+\] \D+)$/i;

/** Plain digits and a leading minus, from full-width, typographic and accountants' forms. */
function respell(cell: string): string {
  return cell
    .normalize('NFKC')
    .trim()
    .replace(/[−–]/g, '-')
    .replace(/^\(([\d.,' ]+)\)$|^([\d.,' ]+)-$/, '-$1$2');
}

/** A cell's number; NaN if it stands for a missing value; undefined if it is garbled. */
export function parseNumber(cell: string, style: NumberStyle): number | undefined {
  const isPlain = PLAIN[style.mark].test(cell);
  const text = isPlain ? cell : respell(cell);
  if (isPlain || PLAIN[style.mark].test(text)) {
    const value = Number(style.mark === 'comma' ? text.replace(',', '.') : text);
    return Number.isFinite(value) ? value : NaN;
  }
  if (!/\p{Nd}/u.test(text)) return TRUTHS.get(text.toLowerCase()) ?? NaN;
  if (GROUPED[style.mark].test(text) && (style.isCertain || !/[.,]/.test(text))) {
    const digits = text.replace(style.mark === 'comma' ? /[. '’]/g : /[, '’]/g, '');
    return Number(digits.replace(',', '.'));
  }
  if (/^0x[\da-f]+$/i.test(text)) return Number(text);
  return ERROR_WITH_DIGITS.test(text) ? NaN : undefined;
}

export function isPlainNumber(cell: string): boolean {
  return PLAIN.point.test(cell) || PLAIN.comma.test(cell);
}

/** The marks under which a cell is a number. "1,234" has both, "12,5" one and a word none. */
export function possibleMarks(cell: string): DecimalMark[] {
  return (['point', 'comma'] as const).filter((mark) =>
    Number.isFinite(parseNumber(cell, { mark, isCertain: true })),
  );
}

/** The usual spellings of "no value", which say nothing about what a column holds. */
export function isMissingToken(cell: string): boolean {
  return /^([-–—.?*]*|n\/?a|-?nan|null|none|nil|[+-]?inf(inity)?|#.*)$/i.test(cell.trim());
}
