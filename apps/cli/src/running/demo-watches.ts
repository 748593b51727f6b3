import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, type MethodName, type SiteInput, type WatchConfig } from '@sunkeel/contracts';
import { PmuPair } from '@sunkeel/diagnostics';
import { channelsOf, type LiveTwin, twinPmus } from '../../../simulator/src/index.js';

/** More would hold the demo back, as all of it shares one machine. */
const MOST_TERMINALS = 8;
/** Below this, switching and ringing are over within a few frames. */
const FAST_FRAMES_PER_SECOND = 20;
const MODEL_FILE = 'events-model.json';

type Watch = Pick<WatchConfig, 'id' | 'method' | 'channels'>;

/** A terminal at each of the twin's PMUs, and a watch of each method that suits the scenario. */
export function demoAnalytics(twin: LiveTwin, dataDir: string): SiteInput['analytics'] {
  const { framesPerSecond, batteries, disturbances } = twin.scenario;
  const terminals = [...twinPmus(twin)].slice(0, MOST_TERMINALS).map(([id, phases]) => {
    const singlePhase = phases.length < 3;
    return { id, pmu: id, ...channelsOf(singlePhase ? [phases[0]] : phases), singlePhase };
  });
  const watch = (method: MethodName, ...names: string[]): Watch => ({
    id: method,
    method,
    channels: terminals.flatMap(({ id }) =>
      names.length === 0 ? id : names.map((name) => `${id}/${name}`),
    ),
  });
  const model = join(dataDir, MODEL_FILE);
  const fast = framesPerSecond >= FAST_FRAMES_PER_SECOND;
  // To the method incidents, any load that switches for good would be a battery's doing.
  const ofBatteries =
    batteries.length > 0 ||
    disturbances.some(({ kind }) => kind.startsWith('battery-') || kind === 'volt-var');
  const watches = [
    watch('oscillation', 'p', 'voltage'),
    ...(fast
      ? [
          watch('ringdown', 'p', 'voltage'),
          watch('transients', 'p', 'voltage'),
          { ...watch('events'), settings: existsSync(model) ? { model } : pairOf(twin, terminals) },
        ]
      : []),
    ...(ofBatteries ? [watch('incidents')] : []),
  ];
  return { terminals, watches };
}

/** The PMUs that `sunkeel train` takes by default. Their features let it learn from corrections. */
function pairOf({ site }: LiveTwin, terminals: { id: string }[]): object {
  const [upper, lower] = [site.zones.length, 0].map(
    (n) => terminals.find(({ id }) => id === site.pmus[n]?.id)?.id,
  );
  if (upper === undefined || lower === undefined) return {};
  try {
    const pair = new PmuPair(site, upper, lower);
    return { upper: pair.upper, lower: pair.lower };
  } catch (error) {
    // The upper PMU is not on the way to the lower.
    if (error instanceof InputError) return {};
    throw error;
  }
}
