import type { TwinSite } from '../twin/site.js';
import { parseScenario } from './parse-scenario.js';
import { type ScenarioSeries, type PlayOptions, ScenarioPlayer } from './player.js';
import type { TwinScenarioInput } from './schema.js';
import type { Truth } from './truth.js';

export interface TwinRecording extends ScenarioSeries {
  startMs: number;
  framesPerSecond: number;
  nominalHz: number;
  /** The regulators' steps at the start. `truth` has their moves. */
  taps: Record<string, number>;
  truth: Truth[];
}

/** A whole scenario in memory: 55 MB for each PMU and hour at 120 frames/s. */
export function playScenario(
  site: TwinSite,
  input: TwinScenarioInput,
  options: PlayOptions = {},
): TwinRecording {
  const scenario = parseScenario(site, input);
  const player = new ScenarioPlayer(site, scenario, options);
  return {
    startMs: Date.parse(scenario.start),
    framesPerSecond: scenario.framesPerSecond,
    nominalHz: site.model.circuit.frequencyHz,
    taps: player.taps,
    ...player.play(scenario.seconds),
    truth: player.truth,
  };
}
