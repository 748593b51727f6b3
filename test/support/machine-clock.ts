import { writeFileSync } from 'node:fs';

/** The wall clock of the processes that get its `env`. Their monotonic clock is left alone. */
export function machineClock(file: string) {
  const step = (offsetMs: number) => writeFileSync(file, String(offsetMs));
  step(0);
  const preload = new URL('./clock-offset.mjs', import.meta.url);
  return { step, env: { NODE_OPTIONS: `--import=${preload}`, CLOCK_OFFSET_FILE: file } };
}
