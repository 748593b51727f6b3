import { vi } from 'vitest';

/** Retries until the function stops throwing. The limit only ends a hang; it is no speed test. */
export function eventually<T>(attempt: () => T | Promise<T>, timeout = 60_000): Promise<T> {
  return vi.waitFor(attempt, { timeout, interval: 100 });
}
