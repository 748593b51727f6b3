import { z } from 'zod';
import { lineSchema } from '../config/metering.js';
import { idSchema } from '../primitives.js';
import { METHOD_NAMES, METHOD_SETTINGS, type MethodName, type MethodSettings } from './methods.js';

/** A place where a PMU measures a voltage, and perhaps a current. */
export const terminalSchema = lineSchema.omit({ nominalVolts: true, maxKva: true }).extend({
  id: idSchema.describe('Its name in channels and topics'),
  current: lineSchema.shape.current
    .default([])
    .describe('Phasor names, in the same order as the voltages. A terminal may have none'),
  feeder: idSchema
    .optional()
    .describe(
      'The feeder whose pdc reads it and where its findings belong. Unless given, the one that uses its PMU, or else the first',
    ),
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

export interface WatchInput {
  id: string;
  method: MethodName;
  channels: string[];
  settings?: object;
}

const [firstWatch, ...otherWatches] = METHOD_NAMES.map((method) =>
  z.strictObject({
    id: idSchema.describe('Its name in findings and metrics'),
    method: z.literal(method).describe('The diagnostic method'),
    channels: z
      .array(z.string())
      .min(1)
      .max(64)
      .describe(
        "Each is `terminal/channel`, or a terminal alone for the method's default channels. A terminal has `frequency`, `voltage` and `voltageAngle`, and with a current also `current`, `currentAngle`, `p` and `q`",
      ),
    settings: (METHOD_SETTINGS[method] as z.ZodType)
      .prefault({})
      .describe("The method's settings, which `sunkeel analyze --set` takes too"),
  }),
);

const watchSchema = z.discriminatedUnion('method', [firstWatch, ...otherWatches], {
  error: `must be a watch whose method is one of ${METHOD_NAMES.join(', ')}`,
}) as unknown as z.ZodType<WatchConfig, WatchInput>;

export const analyticsSchema = z.strictObject({
  terminals: z
    .array(terminalSchema)
    .default([])
    .describe('Places where a PMU measures. They need not bound a zone'),
  watches: z
    .array(watchSchema)
    .default([])
    .describe(
      'Each is one method at work on some channels. With none, `up` does not start the analytics service',
    ),
  // The minimum covers the longest lookback of any method.
  blockHours: z
    .number()
    .min(1.5)
    .max(168)
    .default(2)
    .describe('How long the phasors that the watches read are kept at their full rate'),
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
