import { z } from 'zod';
import type { Problem } from './problems.js';

const signSchema = z.literal([1, -1], 'must be 1 or -1');
const moduleSchema = z.int().min(1).max(100);
const portSchema = z.int().min(1).max(65_535);
const unitIdSchema = z.int().min(0).max(255);

/** How to talk to a device. A profile may give these too. */
export const linkSettingsSchema = z.strictObject({
  port: portSchema.optional(),
  unitId: unitIdSchema.optional(),
  timeoutSeconds: z
    .number()
    .min(0.1)
    .max(30)
    .optional()
    .describe('For each answer; 2 unless given'),
  connectDelaySeconds: z
    .number()
    .min(0)
    .max(10)
    .optional()
    .describe('The wait between connecting and the first request'),
  gapMs: z.number().min(0).max(2000).optional().describe('The least pause between requests'),
});

const serialSchema = z.strictObject({
  path: z.string().min(1).describe('Such as /dev/ttyUSB0 or COM3'),
  baudRate: z.int().min(300).max(1_000_000).default(9600),
  parity: z.enum(['none', 'even', 'odd']).default('none'),
  stopBits: z.literal([1, 2], 'must be 1 or 2').default(1),
});

const deviceShape = {
  host: z.string().min(1).optional(),
  serial: serialSchema.optional().describe('In place of host: Modbus RTU on a serial port'),
  rtu: z.boolean().optional().describe('RTU frames over the socket, for a serial server'),
  ...linkSettingsSchema.shape,
  sign: signSchema.optional().describe('-1 for a battery that charges when told to discharge'),
  powerSign: signSchema.optional().describe('-1 where the measured power has the opposite sign'),
  watchdogSeconds: z
    .int()
    .min(4)
    .max(600)
    .optional()
    .describe('How long the battery holds a set-point that is not renewed'),
  allowNoWatchdog: z.boolean().optional().describe('Drive a battery that would hold one for ever'),
  deadbandKw: z.number().min(0).optional().describe('A smaller change is not written'),
  handBack: z.boolean().optional().describe('false leaves the battery at 0 kW when driving ends'),
  control: z.literal([704, 124], 'must be 704 or 124').optional().describe('The SunSpec model'),
  powerFrom: z
    .literal(['ac', 160, 714, 802], 'must be ac, 160, 714 or 802')
    .optional()
    .describe("The SunSpec model that gives the battery's power"),
  modules: z
    .strictObject({
      pv: z.array(moduleSchema).min(1),
      charge: moduleSchema,
      discharge: moduleSchema,
      battery: moduleSchema.describe('One module for both directions'),
    })
    .partial()
    .optional()
    .describe('What the modules of model 160 are, counted from 1, where their names do not tell'),
  ignoreLocalControl: z.boolean().optional().describe('For a device that always says "local"'),
};
const SUNSPEC_KEYS = ['control', 'powerFrom', 'modules', 'ignoreLocalControl'] as const;

export const INVERTER_ROLES = ['pv', 'battery', 'hybrid'] as const;
export type InverterRole = (typeof INVERTER_ROLES)[number];

const inverterKeysSchema = z.strictObject({
  profile: z.string().min(1).optional().describe("A shipped profile's name, or a YAML file"),
  role: z.enum(INVERTER_ROLES).optional().describe('All that the profile has, unless given'),
  ...deviceShape,
});
export type InverterConfig = z.infer<typeof inverterKeysSchema>;

function* deviceProblems(device: InverterConfig): Generator<Problem> {
  const { host, serial, rtu, unitId, modules = {} } = device;
  if (host === undefined && serial === undefined) yield { path: ['host'], message: 'is missing' };
  if (host !== undefined && serial !== undefined) {
    yield { path: ['serial'], message: 'stands in place of host: give one of them' };
  }
  if ((serial || rtu) && unitId === 0) {
    yield { path: ['unitId'], message: 'must not be 0, which in Modbus RTU means every device' };
  }
  const numbers = Object.values(modules).flat();
  if (new Set(numbers).size < numbers.length) {
    yield { path: ['modules'], message: 'names a module twice' };
  }
  if ((modules.charge === undefined) !== (modules.discharge === undefined)) {
    yield { path: ['modules'], message: 'needs both charge and discharge, or battery alone' };
  }
}

function* inverterProblems(inverter: InverterConfig): Generator<Problem> {
  yield* deviceProblems(inverter);
  if (inverter.profile === undefined) {
    if (inverter.role === undefined) {
      yield { path: ['role'], message: 'is needed without a profile: pv, battery or hybrid' };
    }
    return;
  }
  for (const key of SUNSPEC_KEYS) {
    if (inverter[key] === undefined) continue;
    yield { path: [key], message: 'is for SunSpec, and has no meaning with a profile' };
  }
}

function checkedBy(
  rule: (device: InverterConfig) => Iterable<Problem>,
): (device: InverterConfig, context: z.RefinementCtx) => void {
  return (device, context) => {
    for (const { path, message } of rule(device)) {
      context.addIssue({ code: 'custom', path: [...path], message });
    }
  };
}

/** One device of a DER: SunSpec, or whatever a profile describes. */
export const inverterSchema = inverterKeysSchema.superRefine(checkedBy(inverterProblems));

export const modbusDeviceSchema = z
  .strictObject({ ...deviceShape, port: portSchema.default(502), unitId: unitIdSchema.default(1) })
  .superRefine(checkedBy(deviceProblems));
export type ModbusDeviceConfig = z.infer<typeof modbusDeviceSchema>;
