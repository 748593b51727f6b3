import { z } from 'zod';
import type { Problem } from './problems.js';

const signSchema = z.literal([1, -1], 'must be 1 or -1');
const moduleSchema = z.int().min(1).max(100);
const portSchema = z.int().min(1).max(65_535);
const unitIdSchema = z.int().min(0).max(255);

/** How to talk to a device. A profile may give these too. */
export const linkSettingsSchema = z.strictObject({
  port: portSchema
    .optional()
    .describe("The TCP port. A device's value overrides its profile's. With neither, it is 502"),
  unitId: unitIdSchema
    .optional()
    .describe("The Modbus unit. A device's value overrides its profile's. With neither, it is 1"),
  timeoutSeconds: z
    .number()
    .min(0.1)
    .max(30)
    .optional()
    .describe(
      "How long to wait for each answer, while the cycle waits too. A device's value overrides its profile's. With neither, it is 2",
    ),
  connectDelaySeconds: z
    .number()
    .min(0)
    .max(10)
    .optional()
    .describe(
      "The pause between connecting and the first request. A device's value overrides its profile's. With neither, it is 0",
    ),
  gapMs: z
    .number()
    .min(0)
    .max(2000)
    .optional()
    .describe(
      "The least pause between requests. A device's value overrides its profile's. With neither, it is 0",
    ),
});

const serialSchema = z.strictObject({
  path: z.string().min(1).describe('The port, such as `/dev/ttyUSB0` or `COM3`'),
  baudRate: z.int().min(300).max(1_000_000).default(9600).describe('Bits a second'),
  parity: z.enum(['none', 'even', 'odd']).default('none').describe('The parity bit'),
  stopBits: z.literal([1, 2], 'must be 1 or 2').default(1).describe('The number of stop bits'),
});

const deviceShape = {
  host: z
    .string()
    .min(1)
    .optional()
    .describe("The device's address or name. Devices at one address share one connection"),
  serial: serialSchema
    .optional()
    .describe(
      'In place of `host`: Modbus RTU on a serial port. It needs the optional package `serialport`, which the container image leaves out',
    ),
  rtu: z
    .boolean()
    .optional()
    .meta({ default: false, description: 'Send RTU frames over the socket, to a serial server' }),
  ...linkSettingsSchema.shape,
  sign: signSchema
    .optional()
    .meta({ default: 1, description: '-1 for a battery that charges when told to discharge' }),
  powerSign: signSchema.optional().meta({
    default: 1,
    description:
      "-1 where the measured power is reversed: the battery's, or the PV's on a device with no battery. With `role: meter`, -1 is for a meter that counts an export as positive",
  }),
  watchdogSeconds: z
    .int()
    .min(4)
    .max(600)
    .optional()
    .describe(
      "How long the device holds a set-point or a PV limit that is not renewed. On SunSpec the gateway sets it, to 10 unless given. With a profile it states the device's own setting, and is the profile's unless given",
    ),
  allowNoWatchdog: z.boolean().optional().meta({
    default: false,
    description:
      "Drive a profile's device or model 124 without a watchdog. After a crash, the battery then goes on until it is full or empty",
  }),
  deadbandKw: z
    .number()
    .min(0)
    .optional()
    .describe(
      "A smaller change is not written, which spares flash memory. 0 kW is always written exactly. Unless given, it is 0 on model 704, 0.05 on model 124, or the profile's, and at most 0.5 % of `pvKw`",
    ),
  handBack: z.boolean().optional().meta({
    default: true,
    description:
      'When driving ends, hand the battery back to its own control. `false` leaves it at 0 kW',
  }),
  control: z
    .literal([704, 124], 'must be 704 or 124')
    .optional()
    .describe('For SunSpec: the model that takes the set-point. It is found unless given'),
  powerFrom: z
    .literal(['ac', 160, 714, 802], 'must be ac, 160, 714 or 802')
    .optional()
    .describe(
      "For SunSpec: the model that gives the battery's power, or the AC power. It is found unless given",
    ),
  modules: z
    .strictObject({
      pv: z.array(moduleSchema).min(1).describe('The PV inputs'),
      charge: moduleSchema.describe('The module that gives the charging power'),
      discharge: moduleSchema.describe('The module that gives the discharging power'),
      battery: moduleSchema.describe('In place of those two: one module for both directions'),
    })
    .partial()
    .optional()
    .describe(
      'For SunSpec: what the modules of model 160 are, counted from 1, where their names do not tell',
    ),
  ignoreLocalControl: z.boolean().optional().meta({
    default: false,
    description: 'For SunSpec: drive a device whose `LocRemCtl` always says local',
  }),
};
const SUNSPEC_KEYS = ['control', 'powerFrom', 'modules', 'ignoreLocalControl'] as const;

export const INVERTER_ROLES = ['pv', 'battery', 'hybrid', 'meter'] as const;
export type InverterRole = (typeof INVERTER_ROLES)[number];

export function roleHasPv(role: InverterRole): boolean {
  return role === 'pv' || role === 'hybrid';
}

export function roleHasBattery(role: InverterRole): boolean {
  return role === 'battery' || role === 'hybrid';
}

const inverterKeysSchema = z.strictObject({
  profile: z
    .string()
    .min(1)
    .optional()
    .describe(
      "A shipped profile's name, or a YAML file, counted from the folder of the file that names it. Without it, the device is SunSpec",
    ),
  role: z
    .enum(INVERTER_ROLES)
    .optional()
    .describe(
      'What the device has. `meter` is the meter at the connection point, and a meter that measures only PV counts as `pv`. It is needed without a profile, and is otherwise all that the profile has',
    ),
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
      yield {
        path: ['role'],
        message: 'is needed without a profile: pv, battery, hybrid or meter',
      };
    }
    return;
  }
  if (inverter.role === 'meter') {
    yield {
      path: ['role'],
      message: 'cannot be meter with a profile: only a SunSpec meter is read',
    };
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
  .strictObject({
    ...deviceShape,
    port: portSchema.default(502).describe('The TCP port'),
    unitId: unitIdSchema.default(1).describe('The Modbus unit'),
  })
  .superRefine(checkedBy(deviceProblems));
export type ModbusDeviceConfig = z.infer<typeof modbusDeviceSchema>;
