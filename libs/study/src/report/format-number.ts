export function formatNumber(value: number | null, digits = 0): string {
  if (value === null) return '-';
  return value.toLocaleString('en-US', {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  });
}
