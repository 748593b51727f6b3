import { z } from 'zod';
import { ConfigError, InputError, messageOf, type MethodSettings } from '@sunkeel/contracts';
import type { ChannelInfo } from '../framework/method.js';
import { FEATURES } from './features.js';
import { measuresPower, pairOf, pmusOf } from './pmus.js';

const byFeature = z.array(z.number()).length(FEATURES);
const byPhase = z.array(z.number()).length(3);
const square = z.array(byPhase).length(3);

/** A bus on the way from the upper PMU to the lower, and the branch that leads on from it. */
const pathBusSchema = z.strictObject({
  bus: z.string(),
  /** Buses that only a switch or a regulator separates are one section. */
  section: z.string(),
  baseVolts: z.number().positive(),
  /** What it and its laterals draw at 1 pu, and how that changes with 1 pu of voltage. */
  kw: byPhase,
  kvar: byPhase,
  kwSlope: byPhase,
  kvarSlope: byPhase,
  resistance: square,
  reactance: square,
  /** Null for a line. */
  ratio: z.array(z.number().positive()).length(3).nullable(),
});
export type PathBus = z.infer<typeof pathBusSchema>;

const modelSchema = z.strictObject({
  format: z.literal(1, 'must be 1; is this a file that "sunkeel train" wrote?'),
  version: z.string().regex(/^[\w.-]{1,64}$/, 'must be a word of up to 64 characters'),
  trainedOn: z.enum(['simulation', 'labels']),
  source: z.string(),
  upper: z.string(),
  lower: z.string(),
  trainingEvents: z.int().min(1),
  heldOut: z.strictObject({ events: z.int(), accuracy: z.number(), confusion: square }),
  classifier: z.strictObject({
    means: byFeature,
    deviations: z.array(z.number().positive()).length(FEATURES),
    planes: z.array(z.strictObject({ weights: byFeature, bias: z.number() })).length(3),
  }),
  path: z.array(pathBusSchema).min(1).nullable(),
});
export type EventModel = z.infer<typeof modelSchema>;

/** With the content of the file that `model` names. */
export type EventSettings = MethodSettings<'events'> & { trained?: EventModel };

export function parseEventModel(text: string, file: string): EventModel {
  let document: unknown;
  try {
    document = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new InputError(`${file} is not a model that "sunkeel train" wrote: ${messageOf(error)}`);
  }
  const result = modelSchema.safeParse(document);
  if (result.success) return result.data;
  const { issues } = result.error;
  throw new ConfigError(file, issues[0].path[0] === 'format' ? [issues[0]] : issues);
}

/** Reads the model, and makes sure that the channels hold the two PMUs that are asked for. */
export function prepareEvents(
  settings: MethodSettings<'events'>,
  channels: readonly ChannelInfo[],
  read: (file: string) => string,
): EventSettings {
  const { model } = settings;
  const trained = model === undefined ? undefined : parseEventModel(read(model), model);
  const { upper = trained?.upper, lower = trained?.lower } = settings;
  const pmus = pmusOf(channels);
  if ((upper ?? lower) !== undefined && !pairOf(pmus, { upper, lower })) {
    const names = pmus.filter(measuresPower).map(({ name }) => JSON.stringify(name));
    throw new InputError(
      `The settings upper (${upper ?? 'not given'}) and lower (${lower ?? 'not given'}) must name ` +
        `two PMUs with phasors of voltage and current. The channels have ${names.join(', ') || 'none'}.`,
    );
  }
  return { ...settings, upper, lower, trained };
}
