import type { StudyZone } from './scenario.js';

/** Rows further apart than this hide the ramps of passing clouds. */
const FINE_STEP_SECONDS = 2;

export function isCoarse(stepSeconds: number | null | undefined): boolean {
  return (stepSeconds ?? 0) > FINE_STEP_SECONDS;
}

/** What coarse rows mean for the battery's size. The figures are those of docs/studies.md. */
export function coarseDataWarning(zones: readonly StudyZone[]): string | undefined {
  const stepSeconds = Math.max(...zones.map(({ input }) => input?.stepSeconds ?? 0));
  if (!isCoarse(stepSeconds)) return undefined;
  return (
    `The data is coarse: its rows are ${Number(stepSeconds.toPrecision(4))} s apart, and each value is held ` +
    'until the next. Coarse rows hide fast ramps and can undersize the battery: on a very cloudy ' +
    'day, minute means made it a quarter too small, and five-minute means more than half. ' +
    'Allow for that, or measure each second.'
  );
}
