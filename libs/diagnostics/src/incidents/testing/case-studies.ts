import { METHOD_SETTINGS } from '@sunkeel/contracts';
import type { TwinScenarioInput } from '@sunkeel/feeder';
import { clustersOf } from '../patterns.js';
import { placesOf, RATE_HZ } from '../places.js';
import { withNextWindow, type SlidingEstimate } from '../regimes.js';
import { played, signalsOf } from './twin.js';

/** With the zones' three, the paper's seven. */
const FLEET = ['t2', 't3', 't4', 'b1'].map((bus) => ({ id: `at-${bus}`, bus, kw: 200 }));

export function curveFrom(edge: number): [number, number][] {
  return [
    [edge - 0.05, 44],
    [edge, 0],
    [1.05, 0],
    [1.1, -44],
  ];
}

export const CASE_STUDIES = {
  'discharge rate': {
    matrices: 20,
    beta: 0.4,
    changes: [300],
    scenario: {
      seconds: 600,
      batteries: FLEET,
      disturbances: [{ kind: 'battery-rate', atSeconds: 300, ratePercent: 50 }],
    } satisfies TwinScenarioInput,
  },
  'Volt/VAR curve': {
    matrices: 32,
    beta: 0,
    changes: [200, 400],
    scenario: {
      seconds: 900,
      batteries: FLEET,
      // The paper's curves act below 0.98 pu, where this feeder's regulator never lets it go.
      regulators: 'locked',
      disturbances: [
        { kind: 'voltage-step', atSeconds: 0, percent: -5 },
        { kind: 'volt-var', atSeconds: 0, curve: curveFrom(0.95) },
        { kind: 'volt-var', atSeconds: 200, curve: curveFrom(0.98) },
        { kind: 'volt-var', atSeconds: 400, curve: curveFrom(0.99) },
      ],
    } satisfies TwinScenarioInput,
  },
};

/** How many of a study's matrices k-means puts apart from the state at their window's end. */
export function misclassified(name: keyof typeof CASE_STUDIES, seed: number) {
  const { matrices, beta, changes, scenario } = CASE_STUDIES[name];
  const settings = METHOD_SETTINGS.incidents.parse({ beta });
  const signals = signalsOf(played({ ...scenario, seed }), 'voltages');
  const ends = Array.from({ length: matrices }, (_, n) => 100 + 25 * n);
  let slide: SlidingEstimate | null = null;
  for (const end of ends)
    slide = withNextWindow(slide, placesOf(signals, end - 100, 100 * RATE_HZ), end, settings);
  const clusters = clustersOf(
    slide!.windows.map(({ pattern }) => pattern),
    changes.length + 1,
  );
  return ends.filter((end, n) => clusters[n] !== changes.filter((at) => at < end).length).length;
}
