import { z } from 'zod';
import { idSchema } from '../primitives.js';
import { windowSecondsSchema } from './policy.js';

const fractionSchema = z.number().min(0).max(1);

const modbusDeviceSchema = z.strictObject({
  host: z.string().min(1),
  port: z.int().min(1).max(65_535).default(502),
  unitId: z.int().min(0).max(255).default(1),
});
export type ModbusDeviceConfig = z.infer<typeof modbusDeviceSchema>;

export const derSchema = z
  .strictObject({
    id: idSchema.describe("Unique in the site; also its gateway's broker user"),
    pvKw: z.number().positive().describe('PV rating'),
    batteryKw: z.number().positive().describe('Battery power limit, in both directions'),
    batteryKwh: z.number().positive(),
    minSoc: fractionSchema.default(0.05),
    maxSoc: fractionSchema.default(0.95),
    efficiency: fractionSchema.positive().default(1).describe('η of equation 21'),
    rampLimitPercentPerMinute: z.number().positive().default(10).describe('Of the PV rating'),
    fallbackWindowSeconds: windowSecondsSchema
      .default(120)
      .describe('The window that the gateway takes when its lease lapses'),
    sunspec: z
      .strictObject({ pv: modbusDeviceSchema, battery: modbusDeviceSchema })
      .optional()
      .describe("Where Sunkeel's own gateway finds the inverters"),
  })
  .refine((der) => der.minSoc < der.maxSoc, { path: ['minSoc'], error: 'must be below maxSoc' });
export type DerConfig = z.infer<typeof derSchema>;

/** The most that a DER's output may move within a minute. */
export function rampLimitKw(der: DerConfig): number {
  return (der.pvKw * der.rampLimitPercentPerMinute) / 100;
}
