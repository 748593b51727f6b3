import { z } from 'zod';
import { eventSettingsSchema } from './settings/events.js';
import { incidentSettingsSchema } from './settings/incidents.js';
import { oscillationSettingsSchema } from './settings/oscillation.js';
import { ringdownSettingsSchema } from './settings/ringdown.js';
import { transientSettingsSchema } from './settings/transients.js';

/** Every diagnostic method, with its settings. Each setting has a default. */
export const METHOD_SETTINGS = {
  oscillation: oscillationSettingsSchema,
  ringdown: ringdownSettingsSchema,
  transients: transientSettingsSchema,
  events: eventSettingsSchema,
  incidents: incidentSettingsSchema,
} as const;

export type MethodName = keyof typeof METHOD_SETTINGS;
export type MethodSettings<Name extends MethodName> = z.infer<(typeof METHOD_SETTINGS)[Name]>;

export const METHOD_NAMES = Object.keys(METHOD_SETTINGS) as MethodName[];
export const methodNameSchema = z.enum(METHOD_NAMES);
