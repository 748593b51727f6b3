import type { MethodSettings } from '@sunkeel/contracts';
import type { Method } from '../framework/method.js';
import { measurements, unbroken } from '../framework/signals.js';
import { BRIDGE_SECONDS, type Search, searchPace, searchStep } from '../transients/disturbances.js';
import { findingsOf } from './findings.js';
import { ringIn } from './modes.js';
import { ringAfter, SIGNIFICANCE } from './ring-after.js';

export const ringdown: Method<MethodSettings<'ringdown'>, Search> = {
  choose: measurements,

  pace: ({ fitSeconds }) => searchPace(fitSeconds),

  step(step, search, { threshold, fitSeconds, maxModes }) {
    const { state, groups } = searchStep(step, search, threshold, fitSeconds);
    const findings = groups.flatMap((group) =>
      findingsOf(
        group.flatMap((disturbance) => {
          const ring = ringAfter(disturbance, fitSeconds, maxModes);
          return ring ? { run: disturbance.run, startSeconds: disturbance.seconds, ring } : [];
        }),
      ),
    );
    return { state, findings };
  },

  marked: (signals, { maxModes }) =>
    findingsOf(
      signals.flatMap((signal) => {
        const [run] = unbroken(signal, BRIDGE_SECONDS);
        const ring = run && ringIn(run, maxModes, SIGNIFICANCE.unprompted);
        return ring ? { run, startSeconds: run.startSeconds, ring } : [];
      }),
    ),
};
