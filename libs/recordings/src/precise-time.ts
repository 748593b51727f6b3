/** ISO 8601 in UTC to the microsecond. The fraction may pass 1. */
export function microsecondTime(seconds: number, fraction: number): string {
  const micros = Math.round(fraction * 1e6);
  const carry = Math.floor(micros / 1e6);
  const whole = new Date((seconds + carry) * 1000).toISOString().slice(0, -5);
  return `${whole}.${String(micros - carry * 1e6).padStart(6, '0')}Z`;
}

/** The same, without trailing groups of three zeros. */
export function shortestTime(seconds: number, fraction: number): string {
  return microsecondTime(seconds, fraction).replace(/(\.000)?000Z$/, 'Z');
}
