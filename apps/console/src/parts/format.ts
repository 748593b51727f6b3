/** What stands for a value that is not known. It is never shown as zero. */
export const UNKNOWN = '–';

export function formatNumber(value: number | null | undefined, digits = 0, unit = ''): string {
  if (value === null || value === undefined) return UNKNOWN;
  const text = value.toLocaleString('en-US', {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  });
  const signed = text.replace(/^-(?=[0.]*$)/, '').replace('-', '−');
  return unit ? `${signed}\u00a0${unit}` : signed;
}

/** Rounded down, so that only a perfect record reads 100 %. */
export function formatPercent(share: number | null | undefined, digits = 0): string {
  if (share === null || share === undefined) return UNKNOWN;
  const steps = 10 ** digits;
  return formatNumber(
    Math.floor(share * 100 * steps + 1e-9) / steps,
    share === 1 ? 0 : digits,
    '%',
  );
}

/** For values of any size: so many significant digits, and an exponent at the extremes. */
export function formatSignificant(value: number | null | undefined, digits = 4, unit = ''): string {
  if (value === null || value === undefined) return UNKNOWN;
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const text =
    size !== 0 && (size < 1e-4 || size >= 1e7)
      ? rounded.toExponential()
      : (rounded || 0).toLocaleString('en-US', { maximumSignificantDigits: digits });
  return text.replaceAll('-', '−') + (unit && `\u00a0${unit}`);
}

export function formatDuration(seconds: number): string {
  if (seconds < 120) return formatNumber(seconds, 0, 's');
  return seconds < 7200
    ? formatNumber(seconds / 60, 0, 'min')
    : formatNumber(seconds / 3600, 1, 'h');
}

export function formatCount(number: number, noun: string): string {
  return `${formatNumber(number)} ${noun}${number === 1 ? '' : 's'}`;
}

/** `set-manual` as "Set manual". */
export function sentenceCase(code: string): string {
  const text = code.replaceAll('-', ' ').replace(/\bpmu\b/, 'PMU');
  return text.charAt(0).toUpperCase() + text.slice(1);
}
