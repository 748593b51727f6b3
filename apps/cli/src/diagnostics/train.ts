import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, messageOf, printable } from '@sunkeel/contracts';
import {
  EVENT_CLASSES,
  type EventModel,
  fitModel,
  labelledSplit,
  simulatedSplit,
  type Split,
  PmuPair,
  stopsBetween,
} from '@sunkeel/diagnostics';
import type { TwinFlags } from '../flags.js';
import { textTable, warn } from '../printing.js';
import { twinSiteOf } from '../twin/twin-site.js';

export interface TrainFlags extends TwinFlags {
  out: string;
  upper?: string;
  lower?: string;
  labels?: string;
  dataDir: string;
  events: number;
  rate: number;
  seed: number;
  json?: boolean;
}

type TrainingData = Pick<EventModel, 'trainedOn' | 'source' | 'upper' | 'lower' | 'path'> & {
  split: Split;
};

export async function train(flags: TrainFlags): Promise<void> {
  const { out } = flags;
  writing(out, () => accessSync(existsSync(out) ? out : dirname(out), constants.W_OK));
  const { split, path, ...about } =
    flags.labels === undefined ? fromTwin(flags) : await fromLabels(flags.labels, flags);
  const { classifier, ...figures } = fitModel(split);
  const digest = createHash('sha256').update(JSON.stringify([about, classifier, path]));
  const head = {
    format: 1 as const,
    version: digest.digest('hex').slice(0, 12),
    ...about,
    ...figures,
  };
  const model: EventModel = { ...head, classifier, path };
  writing(out, () => writeFileSync(out, `${JSON.stringify(model)}\n`));
  const sections = [...new Set(path?.map(({ section }) => section))];
  const json = JSON.stringify({ ...head, classes: EVENT_CLASSES, sections }, null, 2);
  console.log(flags.json ? json : summaryOf(model, sections, out));
}

function writing(file: string, act: () => void): void {
  try {
    act();
  } catch (error) {
    throw new InputError(`Cannot write ${file}: ${messageOf(error)}.`);
  }
}

/**
 * Unless flags name them: the labels' PMUs, where the twin has those names, or else its first PMU
 * that bounds no zone, and the first zone's.
 */
function pmuPairOf(flags: TrainFlags, labelled?: Pick<EventModel, 'upper' | 'lower'>): PmuPair {
  const site = twinSiteOf(flags);
  const known = (name?: string): string | undefined => site.pmus.find(({ id }) => id === name)?.id;
  const upper = flags.upper ?? known(labelled?.upper) ?? site.pmus.at(site.zones.length)?.id;
  const lower = flags.lower ?? known(labelled?.lower) ?? site.pmus[0].id;
  if (upper === undefined) {
    throw new InputError(
      'Name the PMU nearer the source with --upper. The site file places it, under pmus.',
    );
  }
  return new PmuPair(site, upper, lower);
}

function pathOf({ site, upperBus, lowerBus }: PmuPair): EventModel['path'] {
  const path = stopsBetween(site.model, upperBus, lowerBus);
  if (!path) warn('Three phases do not run from one PMU to the other, so the model cannot locate.');
  return path;
}

function fromTwin(flags: TrainFlags): TrainingData {
  const { events: count, rate: framesPerSecond, seed } = flags;
  const pair = pmuPairOf(flags);
  const { upper, lower, site } = pair;
  warn(`Playing about ${count} disturbances on the twin, between ${upper} and ${lower}.`);
  return {
    trainedOn: 'simulation',
    source: `the twin of ${site.model.circuit.name} at ${framesPerSecond} frames/s, seed ${seed}`,
    upper,
    lower,
    path: pathOf(pair),
    split: simulatedSplit(pair, { seed, count, framesPerSecond }),
  };
}

async function fromLabels(watch: string, flags: TrainFlags): Promise<TrainingData> {
  const { examples, upper, lower } = await (
    await import('./labels.js')
  ).readLabels(watch, flags.dataDir);
  const onTwin = (flags.feeder ?? flags.site) !== undefined;
  const path = onTwin ? pathOf(pmuPairOf(flags, { upper, lower })) : null;
  const source = `operators' labels in the watch ${watch}`;
  return { trainedOn: 'labels', source, upper, lower, path, split: labelledSplit(examples) };
}

function summaryOf(model: EventModel, sections: string[], file: string): string {
  const { version, trainedOn, source, trainingEvents, heldOut } = model;
  const rows = heldOut.confusion.map((row, k) => [EVENT_CLASSES[k], ...row.map(String)]);
  return [
    printable(`Model ${version} is in ${file}.`),
    `Trained on ${trainedOn}: ${trainingEvents} disturbances from ${printable(source)}.`,
    `Held-out accuracy: ${(100 * heldOut.accuracy).toFixed(1)} % of ${heldOut.events} disturbances.`,
    '',
    textTable([['Classed as:', ...EVENT_CLASSES], ...rows], 1),
    sections.length > 0
      ? `Sections: ${sections.map(printable).join(', ')}.`
      : 'It classifies, and does not locate.',
  ].join('\n');
}
