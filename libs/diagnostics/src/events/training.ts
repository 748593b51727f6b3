import { InputError, METHOD_SETTINGS } from '@sunkeel/contracts';
import { EVENT_CLASSES, type Example, fitClassifier, evaluate } from './classifier.js';
import type { EventModel } from './model.js';
import { eventsIn, findingOf, type PmuPair, type SimulationRun } from './simulation.js';

/** Ten minutes of signal at a time, to limit memory. */
const EVENTS_PER_SCENARIO = 72;
const HELD_OUT_SHARE = 0.25;
const LEAST_OF_A_CLASS = 8;

/** Examples to fit, and others to judge the fit by. */
export interface Split {
  training: Example[];
  heldOut: Example[];
}

/** The held-out events have other seeds, and so other sizes, and the other half of the buses. */
export function simulatedSplit(pair: PmuPair, run: Omit<SimulationRun, 'half'>): Split {
  const settings = METHOD_SETTINGS.events.parse({});
  const examplesOf = (half: number, count: number): Example[] => {
    const scenarios = Math.ceil(count / EVENTS_PER_SCENARIO);
    return Array.from({ length: scenarios }).flatMap((_, n) => {
      const seed = (run.seed * 1000 + 2 * n + half) % 2 ** 32;
      const scenario = pair.scenario({ ...run, seed, half, count: Math.ceil(count / scenarios) });
      const { signals, truthEvents } = pair.play(scenario);
      const findings = eventsIn(signals, settings);
      return truthEvents.flatMap((each) => {
        const features = findingOf(each, findings)?.details.features;
        return features ? { features, label: each.label } : [];
      });
    });
  };
  const heldOut = Math.ceil(HELD_OUT_SHARE * run.count);
  return { training: examplesOf(0, run.count - heldOut), heldOut: examplesOf(1, heldOut) };
}

/** Holds out the newest of each class, as those are most like what is to come. */
export function labelledSplit(oldestFirst: readonly Example[]): Split {
  const split: Split = { training: [], heldOut: [] };
  for (const wanted of EVENT_CLASSES) {
    const own = oldestFirst.filter(({ label }) => label === wanted);
    const kept = own.length - Math.ceil(HELD_OUT_SHARE * own.length);
    split.training.push(...own.slice(0, kept));
    split.heldOut.push(...own.slice(kept));
  }
  return split;
}

export function fitModel(
  split: Split,
): Pick<EventModel, 'trainingEvents' | 'heldOut' | 'classifier'> {
  const all = [...split.training, ...split.heldOut];
  const counts = EVENT_CLASSES.map((own) => all.filter(({ label }) => label === own).length);
  if (Math.min(...counts) < LEAST_OF_A_CLASS) {
    const found = EVENT_CLASSES.map((name, k) => `${counts[k]} ${name}`).join(', ');
    throw new InputError(
      `Training needs ${LEAST_OF_A_CLASS} disturbances of each class, and there are ${found}.`,
    );
  }
  const classifier = fitClassifier(split.training);
  const heldOut = evaluate(classifier, split.heldOut);
  return { trainingEvents: split.training.length, heldOut, classifier };
}
