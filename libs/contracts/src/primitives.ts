import { z } from 'zod';

/** Ids become MQTT topic levels, broker user names and job ids, so their alphabet is narrow. */
export const idSchema = z
  .string()
  .regex(
    /^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$/,
    'must be 1 to 64 letters, digits, "_", "." or "-", starting with a letter or digit',
  );

export const instantSchema = z.iso.datetime({
  offset: true,
  error: 'must be an ISO 8601 time with its offset, such as 2024-07-17T14:00:00Z',
});

/** A duration that lands on whole milliseconds, the resolution of event time. */
export const secondsSchema = z.number().positive().multipleOf(0.001);

/** Free text from a user or a device. Postgres cannot store NUL. */
export function textSchema(maxLength: number): z.ZodString {
  return z
    .string()
    .max(maxLength)
    .refine((text) => !text.includes('\0'), 'must not contain a NUL character');
}

/** ISO 8601 in UTC, with milliseconds only where there are some. */
export function isoTime(time: number | Date): string {
  return new Date(time).toISOString().replace('.000Z', 'Z');
}

export function toMs(seconds: number): number {
  return Math.round(seconds * 1000);
}

/** Turns a tolerance in wall time into event time. A fast clock widens it; a slow one leaves it. */
export function toleranceScale(clock: { speed: number }): number {
  return Math.max(1, clock.speed);
}

/** The last UTC multiple of the period at or before the time. */
export function floorTo(timeMs: number, periodMs: number): number {
  return Math.floor(timeMs / periodMs) * periodMs;
}

/** The first UTC multiple of the period at or after the time. */
export function ceilTo(timeMs: number, periodMs: number): number {
  return Math.ceil(timeMs / periodMs) * periodMs;
}
