import type { LimitSurvey } from '@sunkeel/inverters';

/** What a dead gateway leaves, for each kind of timer. */
const AFTER_A_CRASH: Record<LimitSurvey['timer'], (seconds: number) => string> = {
  reverts: (seconds) =>
    `after ${seconds} s its timer leaves the export limit, or else what was found`,
  removes: (seconds) =>
    'it has no timer that can leave a safe limit. With an export rule or a limit found, the last ' +
    `limit stays. Otherwise its timer removes the limit after ${seconds} s`,
  none: () => 'it has no timer that can leave a safe limit. The last limit stays',
};

/** The rows of the report on how one inverter's PV can be limited. */
export function limitRows(limit: LimitSurvey): [label: string, text: string][] {
  const { model, problem, ratingKw, foundPercent, timer, timerSeconds } = limit;
  if (model === null) return [['PV limit', `none: ${problem}`]];
  const found =
    foundPercent === null
      ? 'unknown: it does not show its limit, so the gateway would replace one that others set'
      : foundPercent < 100
        ? `${foundPercent} %, which the gateway does not widen unless it is its own`
        : 'none';
  return [
    ['PV limit', `SunSpec model ${model}, in percent of ${ratingKw} kW`],
    ['Limit found', found],
    ['Gateway dies', AFTER_A_CRASH[timer](timerSeconds)],
  ];
}

export function unsafeAfterCrash(place: string): string {
  return (
    `The inverter at ${place} has no timer that can leave a safe limit. If the gateway dies, its ` +
    "last limit stays, and the export passes its rule when the load falls. Use the inverter's own " +
    'export limit or a relay as well.'
  );
}
