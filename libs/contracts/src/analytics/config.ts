import { z } from 'zod';
import { lineSchema } from '../config/metering.js';
import { idSchema } from '../primitives.js';
import { METHOD_NAMES, METHOD_SETTINGS, type MethodName, type MethodSettings } from './methods.js';

/** A place where a PMU measures a voltage, and perhaps a current. */
export const terminalSchema = lineSchema.omit({ nominalVolts: true, maxKva: true }).extend({
  id: idSchema,
  current: lineSchema.shape.current.default([]),
  feeder: idSchema
    .optional()
    .describe("Whose pdc reads it: the feeder that uses its PMU, or else the site's first"),
});
export type TerminalConfig = z.infer<typeof terminalSchema>;

/** One method at work on some channels. */
export type WatchConfig = {
  [Name in MethodName]: {
    id: string;
    method: Name;
    channels: string[];
    settings: MethodSettings<Name>;
  };
}[MethodName];

interface WatchInput {
  id: string;
  method: MethodName;
  channels: string[];
  settings?: object;
}

const [firstWatch, ...otherWatches] = METHOD_NAMES.map((method) =>
  z.strictObject({
    id: idSchema,
    method: z.literal(method),
    channels: z
      .array(z.string())
      .min(1)
      .max(64)
      .describe('`terminal/channel`, or a terminal for those of its channels that suit the method'),
    settings: (METHOD_SETTINGS[method] as z.ZodType).prefault({}),
  }),
);

const watchSchema = z.discriminatedUnion('method', [firstWatch, ...otherWatches], {
  error: `must be a watch whose method is one of ${METHOD_NAMES.join(', ')}`,
}) as unknown as z.ZodType<WatchConfig, WatchInput>;

export const analyticsSchema = z.strictObject({
  terminals: z.array(terminalSchema).default([]),
  watches: z.array(watchSchema).default([]),
  // The minimum covers the longest lookback of any method.
  blockHours: z.number().min(1.5).max(168).default(2).describe('How long phasor blocks are kept'),
  findingDays: z.int().min(1).default(365).describe('How long a finding is kept after its end'),
});
export type AnalyticsConfig = z.infer<typeof analyticsSchema>;

/** Splits `head/p`. The channel is undefined where only a terminal is named. */
export function channelPath(path: string): { terminal: string; channel: string | undefined } {
  const [terminal, ...rest] = path.split('/');
  return { terminal, channel: rest.length > 0 ? rest.join('/') : undefined };
}

/** The terminals that these watches read, in the order in which they name them. */
export function watchedTerminals(
  { terminals }: AnalyticsConfig,
  watches: readonly WatchConfig[],
): TerminalConfig[] {
  const ids = watches.flatMap(({ channels }) => channels.map((path) => channelPath(path).terminal));
  return [...new Set(ids)].flatMap((id) => terminals.filter((terminal) => terminal.id === id));
}

/** Whether the terminal's blocks also hold PHASE_CHANNELS. */
export function storesPhases(terminal: TerminalConfig, watches: readonly WatchConfig[]): boolean {
  const isLocated = watches.some(
    ({ method, channels }) =>
      method === 'events' && channels.some((path) => channelPath(path).terminal === terminal.id),
  );
  return isLocated && terminal.current.length === 3;
}
