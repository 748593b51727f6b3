import { z } from 'zod';
import { linkSettingsSchema } from '@sunkeel/contracts';

const addressSchema = z.int().min(0).max(65_535);
const tableSchema = z.enum(['holding', 'input']);

/** A register, by its wire address or by its place in a SunSpec model. */
const placeShape = {
  unitId: z
    .int()
    .min(0)
    .max(255)
    .optional()
    .describe("The Modbus unit, where it differs from the device's"),
  address: addressSchema.optional().describe("The register's address on the wire, counted from 0"),
  model: z
    .int()
    .min(1)
    .max(65_534)
    .optional()
    .describe('In place of `address`: a SunSpec model, with `point`, or with `offset` and `type`'),
  point: z
    .string()
    .optional()
    .describe('A point of that model which the gateway knows. Its scale factor is applied'),
  offset: z
    .int()
    .min(2)
    .max(65_535)
    .optional()
    .describe("The place of any other point, counted from the model's ID register"),
  scaleOffset: z
    .int()
    .min(2)
    .max(65_535)
    .optional()
    .describe("The place of that point's scale factor, counted in the same way"),
  type: z
    .enum(['int16', 'uint16', 'int32', 'uint32', 'float32'])
    .optional()
    .describe('How the value is stored. It is needed with `address` or `offset`'),
  lowWordFirst: z
    .boolean()
    .optional()
    .describe("The word order, where it differs from the profile's"),
  factor: z
    .number()
    .refine((factor) => factor !== 0, 'must not be 0')
    .default(1)
    .describe(
      'Multiplies what is read, or the power that is written. It may be negative, but not 0',
    ),
};

const termSchema = z.strictObject({
  ...placeShape,
  table: tableSchema.optional().meta({
    default: 'holding',
    description: '`holding` is read with function 3, and `input` with function 4',
  }),
  modules: z
    .array(z.int().min(1).max(100))
    .min(1)
    .optional()
    .describe('For the point `DCW` of model 160: the modules to add up. All unless given'),
  absent: z.int().optional().describe('The raw value by which the device says that it has none'),
  whenAbsent: z.enum(['unknown', 'zero']).default('unknown').describe('What that value counts as'),
  negativeWhen: z
    .strictObject({
      address: addressSchema.describe("The flag's register"),
      bit: z.int().min(0).max(15).describe("The flag's bit, counted from the lowest"),
    })
    .optional()
    .describe('A flag that makes an unsigned power negative'),
});
/** One addend of a reading. */
export type Term = z.infer<typeof termSchema>;

const POWERS = ['watts', 'absWatts', 'percent', 'absPercent'] as const;

const writeSchema = z.strictObject({
  ...placeShape,
  value: z
    .union([z.number(), z.enum(POWERS)], `must be a number, or one of ${POWERS.join(', ')}`)
    .describe(
      'A number, or the set-point: in watts or in percent of full scale, with its sign or without',
    ),
  function: z
    .literal([6, 16], 'must be 6 or 16')
    .default(16)
    .describe('The Modbus function that writes it'),
  withPrevious: z
    .boolean()
    .default(false)
    .describe('Send it in one request with the write before, whose registers it follows'),
  ifChanged: z
    .boolean()
    .default(false)
    .describe('Read the register first, and write only if it differs'),
  asFound: z
    .boolean()
    .default(false)
    .describe(
      'In `release`: write what the register held before. `value` serves if that cannot be read, or if a crash had left the device taken',
    ),
});
export type Write = z.infer<typeof writeSchema>;

const sumSchema = z.array(termSchema).min(1).max(64).optional();
const writesSchema = z.array(writeSchema).max(32).optional();

export const profileSchema = z.strictObject({
  version: z.literal(1, 'must be 1').default(1).describe("The version of this file's format"),
  name: z.string().min(1).max(100).describe("The device's name, for people"),
  link: linkSettingsSchema
    .prefault({})
    .describe("Values for the keys that the site file or a gateway's file leaves out"),
  lowWordFirst: z
    .boolean()
    .default(false)
    .describe('The word order of 32-bit values outside SunSpec models'),
  readAcross: z
    .int()
    .min(0)
    .max(120)
    .default(0)
    .describe(
      'Neighbouring registers are read in one request, which may cover this many unused ones between them',
    ),
  pvWatts: sumSchema.describe(
    'The PV power, as a sum of terms. A PV inverter or a meter has only this reading',
  ),
  batteryWatts: sumSchema.describe("The battery's power, positive when it discharges"),
  socPercent: sumSchema.describe("The battery's state of charge"),
  addToSetpointWatts: sumSchema.describe(
    "Added to the battery's power before it is written, where the set-point is the whole inverter's",
  ),
  fullScaleWatts: sumSchema.describe("The power that is 100 %. The DER's `batteryKw` unless given"),
  take: writesSchema.describe('The writes before the first set-point, and again after an outage'),
  set: writesSchema.describe(
    'The writes of a set-point. They are made at a change beyond the dead band, and at each refresh',
  ),
  charge: writesSchema.describe(
    'In place of `set`, with `discharge` and `idle`: the writes of a set-point that charges',
  ),
  discharge: writesSchema.describe('The writes of a set-point that discharges'),
  idle: writesSchema.describe('The writes of a set-point of 0 kW'),
  keepAlive: writesSchema.describe(
    'The writes at each refresh, once the set-point has been accepted',
  ),
  release: writesSchema.describe(
    'The writes that hand the battery back, starting with the one that switches control off. A battery needs it: give `[]` if silence hands it back',
  ),
  watchdogSeconds: z
    .union([z.number().min(2).max(600), z.literal('none')], 'must be from 2 to 600, or none')
    .optional()
    .describe(
      'How long the device holds a set-point that is not renewed. A battery needs it. `none` needs `allowNoWatchdog` where the profile is used',
    ),
  refreshSeconds: z
    .number()
    .min(0.1)
    .max(300)
    .optional()
    .describe(
      'The time between refreshes, at most half of the watchdog. Unless given, that half, or 60 if that is less',
    ),
  deadbandKw: z
    .number()
    .min(0)
    .default(0)
    .describe(
      'A smaller change is not written. This spares flash memory only in calm weather, so never write a set-point to a register that is kept there',
    ),
});
/** How one kind of device is read and driven. */
export type Profile = z.infer<typeof profileSchema>;

/** The one key of a profile's file that is dealt with before `profileSchema` sees the rest. */
export const extendsSchema = z
  .string()
  .optional()
  .describe(
    "A shipped profile's name, or a file. Each key given here replaces that profile's as a whole, and the others may be left out",
  );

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
