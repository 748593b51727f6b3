import { z } from 'zod';
import { windowSecondsSchema } from '../config/policy.js';
import { standingModeSchema } from '../config/site.js';
import {
  commandActionSchema,
  localStopSchema,
  refusalSchema,
  telemetryMessageSchema,
} from '../messages/gateway.js';
import {
  alarmKindSchema,
  commandStatusSchema,
  decisionReasonSchema,
  modeSchema,
} from '../operation.js';
import { idSchema, instantSchema, textSchema } from '../primitives.js';
import { pageQueryShape } from './paging.js';

const MAX_MANUAL_SECONDS = 7 * 86_400;

export const commandQuerySchema = z.strictObject({
  feeder: idSchema.optional(),
  zone: idSchema.optional(),
  der: idSchema.optional(),
  status: commandStatusSchema.optional(),
  event: textSchema(200).optional().describe('Only the commands that this event caused'),
  ...pageQueryShape,
});
export type CommandQuery = z.infer<typeof commandQuerySchema>;

export const commandViewSchema = z.object({
  id: z.string(),
  feeder: idSchema,
  zone: idSchema,
  der: idSchema,
  sequence: z.int(),
  action: commandActionSchema,
  windowSeconds: z.int(),
  previousWindowSeconds: z.int(),
  askedSeconds: z.number().describe('The window before limits'),
  limitedBy: z.string().nullable(),
  reason: decisionReasonSchema,
  actor: z.string().describe("`controller`, or the name of an operator's token"),
  events: z.array(z.string()).describe('The ids of the events that caused it'),
  status: commandStatusSchema,
  decidedAt: instantSchema.describe('The end of the samples that the decision rests on'),
  issuedAt: instantSchema.describe('What lists filter and sort by'),
  expiresAt: instantSchema.nullable().describe('The end of its latest lease; null if never sent'),
  acknowledgedAt: instantSchema.nullable(),
  appliedWindowSeconds: z.int().nullable().describe('What the gateway took'),
  refusal: refusalSchema.nullable(),
  detail: z.string().nullable().describe("The gateway's own words"),
});
export type CommandView = z.infer<typeof commandViewSchema>;

export const windowQuerySchema = z.strictObject({ feeder: idSchema.optional() });

export const windowViewSchema = z.object({
  feeder: idSchema,
  zone: idSchema,
  der: idSchema,
  mode: modeSchema,
  windowSeconds: z.int().describe('The manual window in manual mode, else the automatic one'),
  automaticWindowSeconds: z.int().describe('What the policy has decided'),
  manualUntil: instantSchema.nullable(),
  stop: z
    .object({
      confirmed: z.boolean().describe('The gateway holds it, and the battery is at rest'),
      feeder: z.boolean().describe("The feeder's stop holds"),
      der: z.boolean().describe("The DER's own stop holds"),
      local: localStopSchema
        .nullable()
        .describe('A stop given at the gateway, and released only there'),
    })
    .nullable()
    .optional()
    .describe('Null unless the mode is `stop`'),
  command: commandViewSchema.nullable().describe('The command in force or on its way'),
  gateway: z.object({
    online: z.boolean(),
    telemetry: telemetryMessageSchema.nullable().describe('The latest; null when it is stale'),
  }),
});
export type WindowView = z.infer<typeof windowViewSchema>;

export const orderAnswerSchema = z.object({
  items: z.array(windowViewSchema).describe("Where the target's DERs now stand"),
  next: z.string().nullable().describe('Always null'),
  notice: z
    .string()
    .nullable()
    .describe('What stays stopped after a release, or that a stop is not yet sent or recorded'),
});
export type OrderAnswer = z.infer<typeof orderAnswerSchema>;

export const reasonShape = {
  reason: textSchema(500).default('').describe('Kept in the audit trail'),
};

export const reasonBodySchema = z.strictObject(reasonShape).prefault({});
export type ReasonBody = z.infer<typeof reasonBodySchema>;

export const modeBodySchema = z.strictObject({
  mode: standingModeSchema,
  rampOut: z.boolean().optional().describe('For shadow: false takes the batteries to 0 kW at once'),
  ...reasonShape,
});
export type ModeBody = z.infer<typeof modeBodySchema>;

export const manualBodySchema = z.strictObject({
  windowSeconds: windowSecondsSchema,
  durationSeconds: z.int().min(1).max(MAX_MANUAL_SECONDS).describe('Up to a week'),
  ...reasonShape,
});
export type ManualBody = z.infer<typeof manualBodySchema>;

export const auditQuerySchema = z.strictObject({
  feeder: idSchema.optional(),
  der: idSchema.optional(),
  actor: idSchema.optional(),
  ...pageQueryShape,
});
export type AuditQuery = z.infer<typeof auditQuerySchema>;

export const auditViewSchema = z.object({
  id: z.string(),
  time: instantSchema,
  actor: z.string(),
  action: z.string(),
  feeder: idSchema.nullable(),
  der: idSchema.nullable(),
  reason: z.string(),
  detail: z.record(z.string(), z.union([z.string(), z.number()])).describe('What was asked'),
  command: commandViewSchema.nullable().describe('When the action is `command`'),
});
export type AuditView = z.infer<typeof auditViewSchema>;

export const alarmQuerySchema = z.strictObject({
  feeder: idSchema.optional(),
  state: z.enum(['active', 'cleared']).optional(),
  ...pageQueryShape,
});
export type AlarmQuery = z.infer<typeof alarmQuerySchema>;

export const alarmViewSchema = z.object({
  id: z.string(),
  kind: alarmKindSchema,
  feeder: idSchema,
  subject: z.string().describe('The id of the device'),
  text: z.string(),
  raisedAt: instantSchema,
  clearedAt: instantSchema.nullable(),
  acknowledgedAt: instantSchema.nullable(),
  acknowledgedBy: z.string().nullable(),
});
export type AlarmView = z.infer<typeof alarmViewSchema>;
