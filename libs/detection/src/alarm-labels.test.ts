import { expect, it } from 'vitest';
import { decide, initialControlState } from '@sunkeel/control';
import { labelAlarmed } from './alarm-labels.js';
import { estimate } from './estimate.js';
import { FeederDetector } from './feeder-detector.js';
import { feederOf, framesOf, ramp, START_MS, sunny } from './testing/feeder.js';

it.each(['paper', 'adaptive'] as const)(
  "under %s keeps and labels a cloud in an alarm's span, and moves only the other zone's window",
  (policy) => {
    const feeder = feederOf(policy, ['a', 'b']);
    const alarms = [
      { zone: 'a', startAt: new Date(START_MS + 99_000), endAt: new Date(START_MS + 110_000) },
    ];
    const cloud = (t: number) => sunny(ramp(t, 100, 3, 150, 50) + ramp(t, 103, 3, 0, 100));
    const detector = new FeederDetector(feeder);
    const causes = new Set<string>();
    const ownDecisions = new Set<string>();
    let state = initialControlState(feeder);
    for (const frame of framesOf(feeder, 300, cloud)) {
      const report = detector.step(frame);
      if (!report) continue;
      const found = estimate(feeder, labelAlarmed(report, alarms));
      const outcome = decide(feeder, state, found);
      state = outcome.state;
      for (const { zone, cause } of found.events) causes.add(`${zone} ${cause}`);
      for (const { zone } of outcome.decisions) ownDecisions.add(zone);
    }

    expect(causes).toEqual(new Set(['a alarm', 'b der']));
    expect(ownDecisions).toEqual(new Set(['b']));
  },
);
