import { z } from 'zod';
import { limitsSchema } from '../config/limits.js';
import { MAX_WINDOW_SECONDS, windowSecondsSchema } from '../config/policy.js';
import { idSchema, instantSchema, textSchema } from '../primitives.js';
import { powerSchema } from './samples.js';

const commandIdSchema = textSchema(200).min(1);
const counterSchema = z.int32().min(0);

export const commandActionSchema = z.enum(['smooth', 'stop']);
export type CommandAction = z.infer<typeof commandActionSchema>;

export const reasonSchema = z.object({
  code: z.string().describe('A short, stable word for programs'),
  text: z.string().describe('The same for people'),
});
export type Reason = z.infer<typeof reasonSchema>;

export const commandMessageSchema = z.object({
  id: commandIdSchema,
  der: idSchema,
  sequence: counterSchema.min(1).describe("Rises with each of this DER's commands"),
  renewal: counterSchema.describe('0 at first; rises each time the same command extends its lease'),
  issuedAt: instantSchema,
  expiresAt: instantSchema.describe('The end of the lease'),
  action: commandActionSchema.describe('`stop` holds the battery at 0 kW until it is released'),
  windowSeconds: windowSecondsSchema.describe(
    'W of Seyedi 2019, equation 22; 1 means no smoothing',
  ),
  letGo: z
    .enum(['ramp', 'now'])
    .optional()
    .describe('With a window of 1, for shadow: bring the battery to 0 kW, then write nothing more'),
  release: z
    .boolean()
    .optional()
    .describe(
      'True: a person has released the stop. False: a stop holds. Absent: any later command ends it',
    ),
  limits: limitsSchema
    .optional()
    .describe("The DER's ratings and limits, to be applied and reported"),
  reason: reasonSchema,
});
export type CommandMessage = z.infer<typeof commandMessageSchema>;

export const stopMessageSchema = z.object({
  command: commandMessageSchema
    .extend({ action: z.literal('stop') })
    .nullable()
    .describe('The stop that was last sent on the command topic; null once it is released'),
});

export const refusalSchema = z.enum(['expired', 'repeated', 'older', 'retained', 'unable']);
export type Refusal = z.infer<typeof refusalSchema>;

export const ackMessageSchema = z.object({
  id: commandIdSchema.describe("The command's"),
  sequence: counterSchema,
  renewal: counterSchema,
  time: instantSchema,
  status: z.enum(['applied', 'refused']),
  refusal: refusalSchema
    .optional()
    .describe('`repeated` says that the gateway already holds this very command'),
  windowSeconds: windowSecondsSchema.optional().describe('The window taken, after local limits'),
  detail: textSchema(500).optional(),
});
export type AckMessage = z.infer<typeof ackMessageSchema>;

/** What the gateway's window rests on. `monitoring` writes nothing to the battery. */
export const gatewayStateSchema = z.enum([
  'monitoring',
  'initial',
  'leased',
  'fallback',
  'stopped',
]);
export type GatewayState = z.infer<typeof gatewayStateSchema>;

/** A stop given by a person at the gateway. */
export const localStopSchema = z.object({
  time: instantSchema,
  actor: textSchema(100),
  reason: textSchema(500),
});
export type LocalStop = z.infer<typeof localStopSchema>;

export const telemetryMessageSchema = z.object({
  time: instantSchema.describe('The start of the second that the values hold for'),
  state: gatewayStateSchema,
  sequence: counterSchema.nullable().describe('Of the command in force'),
  windowSeconds: z.int().min(1).max(MAX_WINDOW_SECONDS),
  pvKw: powerSchema.nullable().describe('Null when unknown'),
  batteryKw: powerSchema.nullable().describe('Measured; positive when discharging'),
  setpointKw: powerSchema.nullable().describe('What the battery was told; null when nothing'),
  soc: z.number().min(0).max(1).nullable(),
  limitedBy: textSchema(40).nullable().describe('The limit that bound the set-point'),
  rule: textSchema(100).optional().describe('The id of the rule that bound it, if one did'),
  exportKw: powerSchema
    .nullable()
    .optional()
    .describe('Measured at the connection point. Given where there is a meter; null when unknown'),
  pvLimitKw: powerSchema
    .nullable()
    .optional()
    .describe(
      'What the PV was told. Given where it may be limited and has taken the limit; null for no limit',
    ),
  curtailedKw: powerSchema
    .nullable()
    .optional()
    .describe(
      'Estimated: how much PV the limit holds back. Given where it may be limited; null when unknown',
    ),
  rampingOut: z
    .literal(true)
    .optional()
    .describe('Given while it brings the battery to rest, for a shutdown or for shadow'),
  badReadings: textSchema(500)
    .optional()
    .describe(
      'Given while a device answers with readings that cannot be used. It names the device',
    ),
  fault: textSchema(500)
    .nullable()
    .describe('Why the battery is not doing as told: no link, local control, a wrong power'),
  limits: limitsSchema
    .nullable()
    .optional()
    .describe(
      'Those applied; null before it has any. A gateway that gives this key must know `letGo`',
    ),
  target: z
    .enum(['ready', 'following'])
    .optional()
    .describe('Given while it would follow an output target, and whether it does'),
  stop: z
    .object({
      centre: z.boolean().describe("It holds the centre's stop"),
      local: localStopSchema.nullable(),
    })
    .optional()
    .describe("Whose stops hold in the state `stopped`. Without it, the centre's"),
});
export type TelemetryMessage = z.infer<typeof telemetryMessageSchema>;

export const statusMessageSchema = z.object({
  online: z.boolean().describe("Retained; false is also the gateway's last will"),
});
