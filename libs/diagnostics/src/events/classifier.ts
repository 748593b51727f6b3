import { mean } from '@sunkeel/signal';
import { SIZE_FEATURES } from './features.js';
import { decisionOf, fitSvm, type Hyperplane } from './svm.js';

export const EVENT_CLASSES = ['upstream', 'customer', 'between'] as const;
export type EventClass = (typeof EVENT_CLASSES)[number];

const PENALTY = 1;
/** Under any PMU's noise, in percent or in kW. */
const LEAST_SIZE = 1e-3;

export interface Example {
  features: number[];
  label: EventClass;
}

export interface Classifier {
  means: number[];
  deviations: number[];
  /** In the order of the classes. */
  planes: Hyperplane[];
}

export interface Evaluation {
  events: number;
  accuracy: number;
  /** A row for each true class, and a column for each answer. */
  confusion: number[][];
}

/** Classes differ in the ratios of sizes, which logarithms make linear. */
function logarithmic(features: number[]): number[] {
  return features.map((value, k) => (k < SIZE_FEATURES ? Math.log(value + LEAST_SIZE) : value));
}

function inputOf({ means, deviations }: Omit<Classifier, 'planes'>, features: number[]): number[] {
  return logarithmic(features).map((value, k) => (value - means[k]) / deviations[k]);
}

/** One against all. */
export function fitClassifier(examples: readonly Example[]): Classifier {
  const rows = examples.map(({ features }) => logarithmic(features));
  const columns = rows[0].map((_, k) => Float64Array.from(rows, (row) => row[k]));
  const means = columns.map(mean);
  const deviations = columns.map((column, k) =>
    Math.max(1e-6, Math.sqrt(mean(column.map((value) => (value - means[k]) ** 2)))),
  );
  const inputs = examples.map(({ features }) => inputOf({ means, deviations }, features));
  const planes = EVENT_CLASSES.map((own) =>
    fitSvm(
      inputs,
      examples.map(({ label }) => (label === own ? 1 : -1)),
      PENALTY,
    ),
  );
  return { means, deviations, planes };
}

export function classify(classifier: Classifier, features: number[]): EventClass {
  const input = inputOf(classifier, features);
  const decisions = classifier.planes.map((plane) => decisionOf(plane, input));
  // Shahsavari 2019, equation 8
  return EVENT_CLASSES[decisions.indexOf(Math.max(...decisions))];
}

export function evaluate(classifier: Classifier, examples: readonly Example[]): Evaluation {
  const confusion = EVENT_CLASSES.map(() => [0, 0, 0]);
  for (const { features, label } of examples) {
    const answer = classify(classifier, features);
    confusion[EVENT_CLASSES.indexOf(label)][EVENT_CLASSES.indexOf(answer)]++;
  }
  const right = confusion.reduce((sum, row, k) => sum + row[k], 0);
  return { events: examples.length, accuracy: right / examples.length, confusion };
}
