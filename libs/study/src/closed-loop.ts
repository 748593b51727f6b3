import { ceilTo, floorTo, InputError, toMs, type ZoneEvent } from '@sunkeel/contracts';
import { IDEAL_PLANT, SimulatedDispatcher } from '@sunkeel/plant';
import { feederOf } from './feeder-limit.js';
import { type FeederSeries, FeederSimulation } from './feeder-simulation.js';
import { type DecidedInterval, Pipeline, type TimedDecision } from './pipeline.js';
import { type Scenario, takesCommands } from './scenario.js';
import { actingDer } from './study-zone.js';
import { ZonePlant, type ZoneSeries } from './zone-plant.js';

export interface Study {
  scenario: Scenario;
  series: ZoneSeries[];
  grid: FeederSeries | null;
  events: ZoneEvent[];
  intervals: DecidedInterval[];
  /** Empty under the policies that take no commands. */
  decisions: TimedDecision[];
  /** In their last state, from which the next day can go on. */
  plants?: ZonePlant[];
  dispatcher?: SimulatedDispatcher;
}

function dispatcherOf(scenario: Scenario): SimulatedDispatcher {
  const { commandDelaySeconds, plant = IDEAL_PLANT } = scenario;
  return new SimulatedDispatcher(feederOf(scenario), commandDelaySeconds, plant);
}

/**
 * Runs a scenario second by second through the libraries of the live services. The policies that
 * take no commands are watched by the adaptive detector. `goOn` may end the run after any second.
 * The plants go on from the end of `before`, if it is given.
 */
export function runStudy(
  scenario: Scenario,
  goOn?: (series: ZoneSeries[], second: number) => boolean,
  before?: Study,
): Study {
  const { policy, startMs, zones, detection, control } = scenario;
  if (detection.reportingSeconds !== 1) {
    throw new InputError('A study steps once a second, so detection.reportingSeconds must be 1');
  }
  const commanded = takesCommands(policy);
  const pipeline = new Pipeline({
    policy: commanded ? policy : 'adaptive',
    detection,
    control,
    zones: zones.map((zone) => ({ id: zone.id, der: actingDer(zone) })),
  });
  const plants = zones.map((_, index) => new ZonePlant(scenario, index, before?.plants?.[index]));
  const series = plants.map((plant) => plant.series);
  const feeder = scenario.feeder && new FeederSimulation(scenario.feeder.site, scenario);
  const dispatched = policy === 'adaptive' && scenario.limitAt === 'feeder';
  const dispatcher = dispatched ? (before?.dispatcher ?? dispatcherOf(scenario)) : undefined;
  const seconds = zones[0].irradiance.length;

  const intervalMs = toMs(detection.intervalSeconds);
  function idle(fromMs: number, untilMs: number): void {
    const readings = zones.map(() => null);
    for (let timeMs = fromMs; timeMs < untilMs; timeMs += 1000) pipeline.step({ timeMs, readings });
  }

  idle(floorTo(startMs, intervalMs), startMs);
  let delivered = 0;
  let timeMs = startMs;
  for (let k = 0; k < seconds; k++) {
    for (; commanded && delivered < pipeline.decisions.length; delivered++) {
      const decision = pipeline.decisions[delivered];
      if (decision.timeMs + toMs(scenario.commandDelaySeconds) > timeMs) break;
      plants[zones.findIndex(({ id }) => id === decision.zone)].der.windowSeconds =
        decision.windowSeconds;
    }
    const readings = plants.map((plant) => plant.step(k));
    const targets = dispatcher?.step(plants.map(({ report }) => report));
    targets?.forEach((target, n) => (plants[n].der.target = target));
    feeder?.step(k, plants);
    if (scenario.feeder?.metered) feeder?.meter(readings);
    pipeline.step({ timeMs, readings });
    timeMs += 1000;
    if (goOn?.(series, k) === false) break;
  }
  idle(timeMs, ceilTo(timeMs, intervalMs));

  const { events, intervals } = pipeline;
  return {
    scenario,
    series,
    grid: feeder?.series ?? null,
    events,
    intervals,
    decisions: pipeline.decisions.slice(0, delivered),
    plants,
    dispatcher,
  };
}
