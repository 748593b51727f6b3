import { METHOD_SETTINGS } from '@sunkeel/contracts';
import type { Signal } from '../../framework/method.js';
import { angleOf, type Complex, magnitude } from '@sunkeel/signal';
import { framesOf, positiveSequence } from '../frames.js';
import type { EventModel, EventSettings } from '../model.js';
import { stopsBetween } from '../path.js';
import { pmusOf } from '../pmus.js';
import type { PmuPair } from '../simulation.js';
import { fitModel, simulatedSplit } from '../training.js';

export function settingsOf(given: object = {}, trained?: EventModel): EventSettings {
  return { ...METHOD_SETTINGS.events.parse(given), trained };
}

export function trainOn(pair: PmuPair, count: number, framesPerSecond: number): EventModel {
  const { upper, lower, site, upperBus, lowerBus } = pair;
  return {
    format: 1,
    version: 'test',
    trainedOn: 'simulation',
    source: 'a test',
    upper,
    lower,
    ...fitModel(simulatedSplit(pair, { seed: 1, count, framesPerSecond })),
    path: stopsBetween(site.model, upperBus, lowerBus),
  };
}

/** What the pdc's blocks hold of these signals: the positive sequence, the power and the phases. */
export function asLive(signals: Signal[], { withPhases = true } = {}): Signal[] {
  const { rateHz, startSeconds, values } = signals[0];
  return pmusOf(signals).flatMap((pmu) => {
    const frames = framesOf(pmu, { rateHz, startSeconds, length: values.length });
    const [v, i] = (['v', 'i'] as const).map((key) => frames.map((f) => positiveSequence(f![key])));
    const degrees = (phasor: Complex) => (180 / Math.PI) * angleOf(phasor);
    const rows = [
      ['voltage', 'V', 'voltage', v.map(magnitude)],
      ['voltageAngle', 'deg', 'angle', v.map(degrees)],
      ['current', 'A', 'current', i.map(magnitude)],
      ['currentAngle', 'deg', 'angle', i.map(degrees)],
      ['p', 'kW', 'activePower', frames.map((f) => f!.power[0])],
      ['q', 'kvar', 'reactivePower', frames.map((f) => f!.power[1])],
    ] as const;
    const phases = ['A', 'B', 'C'].flatMap((phase, k) => [
      [`voltage${phase}`, 'V', 'phase', pmu.voltages[k].magnitude.values] as const,
      [`voltageAngle${phase}`, 'deg', 'phase', pmu.voltages[k].angle!.values] as const,
      [`current${phase}`, 'A', 'phase', pmu.currents[k].magnitude.values] as const,
      [`currentAngle${phase}`, 'deg', 'phase', pmu.currents[k].angle!.values] as const,
    ]);
    return [...rows, ...(withPhases ? phases : [])].map(([name, unit, quantity, row]) => ({
      supporting: quantity === 'phase',
      name: `${pmu.name}/${name}`,
      terminal: pmu.name,
      unit,
      quantity,
      rateHz,
      startSeconds,
      values: Float64Array.from(row),
    }));
  });
}
