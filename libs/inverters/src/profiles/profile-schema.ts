import { z } from 'zod';
import { linkSettingsSchema } from '@sunkeel/contracts';

const addressSchema = z.int().min(0).max(65_535);
const tableSchema = z.enum(['holding', 'input']);

/** A register, by its wire address or by its place in a SunSpec model. */
const placeShape = {
  unitId: z.int().min(0).max(255).optional(),
  address: addressSchema.optional(),
  model: z.int().min(1).max(65_534).optional(),
  point: z.string().optional(),
  offset: z.int().min(2).max(65_535).optional(),
  scaleOffset: z.int().min(2).max(65_535).optional(),
  type: z.enum(['int16', 'uint16', 'int32', 'uint32', 'float32']).optional(),
  lowWordFirst: z.boolean().optional(),
  factor: z
    .number()
    .refine((factor) => factor !== 0, 'must not be 0')
    .default(1),
};

const termSchema = z.strictObject({
  ...placeShape,
  table: tableSchema.optional(),
  modules: z.array(z.int().min(1).max(100)).min(1).optional(),
  absent: z.int().optional(),
  whenAbsent: z.enum(['unknown', 'zero']).default('unknown'),
  negativeWhen: z.strictObject({ address: addressSchema, bit: z.int().min(0).max(15) }).optional(),
});
/** One addend of a reading. */
export type Term = z.infer<typeof termSchema>;

const POWERS = ['watts', 'absWatts', 'percent', 'absPercent'] as const;

const writeSchema = z.strictObject({
  ...placeShape,
  value: z.union([z.number(), z.enum(POWERS)], `must be a number, or one of ${POWERS.join(', ')}`),
  function: z.literal([6, 16], 'must be 6 or 16').default(16),
  withPrevious: z.boolean().default(false),
  ifChanged: z.boolean().default(false),
  asFound: z.boolean().default(false),
});
export type Write = z.infer<typeof writeSchema>;

const sumSchema = z.array(termSchema).min(1).max(64).optional();
const writesSchema = z.array(writeSchema).max(32).optional();

export const profileSchema = z.strictObject({
  version: z.literal(1, 'must be 1').default(1),
  name: z.string().min(1).max(100),
  link: linkSettingsSchema.prefault({}),
  lowWordFirst: z.boolean().default(false),
  readAcross: z.int().min(0).max(120).default(0),
  pvWatts: sumSchema,
  batteryWatts: sumSchema,
  socPercent: sumSchema,
  addToSetpointWatts: sumSchema,
  fullScaleWatts: sumSchema,
  take: writesSchema,
  set: writesSchema,
  charge: writesSchema,
  discharge: writesSchema,
  idle: writesSchema,
  keepAlive: writesSchema,
  release: writesSchema,
  watchdogSeconds: z
    .union([z.number().min(2).max(600), z.literal('none')], 'must be from 2 to 600, or none')
    .optional(),
  refreshSeconds: z.number().min(0.1).max(300).optional(),
  deadbandKw: z.number().min(0).default(0),
});
/** How one kind of device is read and driven. docs/inverters.md describes every key. */
export type Profile = z.infer<typeof profileSchema>;

export const SUMS = [
  'pvWatts',
  'batteryWatts',
  'socPercent',
  'addToSetpointWatts',
  'fullScaleWatts',
] as const;
export const WRITE_LISTS = [
  'take',
  'set',
  'charge',
  'discharge',
  'idle',
  'keepAlive',
  'release',
] as const;
export type WriteList = (typeof WRITE_LISTS)[number];
