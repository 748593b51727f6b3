import { METHOD_SETTINGS } from '@sunkeel/contracts';
import {
  BUILT_IN_PLACEMENT,
  builtInFeeder,
  placeSite,
  playScenario,
  type TwinRecording,
  type TwinScenarioInput,
} from '@sunkeel/feeder';
import type { Signal } from '../../framework/method.js';
import { between } from '../../framework/signals.js';
import { advance, finish } from '../../framework/stepping.js';
import { incidents } from '../method.js';

export const SITE = placeSite(builtInFeeder(), BUILT_IN_PLACEMENT);

/** The paper's rate and three PMUs. The twin's default noise is the paper's: 0.01 % and 0.01°. */
export function played(scenario: TwinScenarioInput, site = SITE, pmus = ['pmu1', 'pmu2', 'pmu3']) {
  return playScenario(site, { framesPerSecond: 4, sky: 'night', ...scenario }, { pmus });
}

export type Measured = 'voltages' | 'phasors';

/** Named as a capture's channels are. */
export function signalsOf({ pmus, framesPerSecond }: TwinRecording, measured: Measured): Signal[] {
  const timing = { rateHz: framesPerSecond, startSeconds: 0 };
  return pmus.flatMap(({ id, voltages, currents }) =>
    [...voltages, ...(measured === 'phasors' ? currents : [])].flatMap((phasor, n) => {
      const [letter, unit, quantity] = n < 3 ? ['V', 'V', 'voltage'] : ['I', 'A', 'current'];
      const name = `${id} ${letter}${'ABC'[n % 3]}`;
      const degrees = phasor.angleRad.map((angle) => (angle * 180) / Math.PI);
      return [
        { ...timing, name: `${name} magnitude`, unit, quantity, values: phasor.magnitude },
        { ...timing, name: `${name} angle`, unit: 'deg', quantity: 'angle', values: degrees },
      ];
    }),
  );
}

/** Each finding, with the time at which it was told. */
export function toldOf(signals: Signal[], given: object = {}) {
  const run = {
    method: incidents,
    settings: METHOD_SETTINGS.incidents.parse(given),
    signalsIn: (from: number, to: number) => signals.map((each) => between(each, from, to)),
  };
  const seconds = signals[0].values.length / signals[0].rateHz;
  const most = advance(run, { throughSeconds: 0, idle: true, state: null }, seconds - 1);
  return [...most.told, ...finish(run, most.cursor, seconds).told].map(
    ({ atSeconds, finding: { details, ...finding } }) => ({
      ...finding,
      ...(details as { place: string; patternDistance: number }),
      evidence: undefined,
      atSeconds,
    }),
  );
}
