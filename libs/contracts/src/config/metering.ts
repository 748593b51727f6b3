import { z } from 'zod';
import { idSchema, secondsSchema } from '../primitives.js';
import type { Problem } from './problems.js';

const portSchema = z.int().min(1).max(65_535);
const signSchema = z.literal([1, -1], 'must be 1 or -1');

export const PMU_TRANSPORTS = ['tcp', 'udp', 'tcp-udp', 'udp-spontaneous'] as const;

/** One C37.118 stream: a PMU, or a concentrator that carries several. */
export const pmuSchema = z.strictObject({
  id: idSchema,
  transport: z
    .enum(PMU_TRANSPORTS)
    .default('tcp')
    .describe('`tcp-udp`: commands over TCP, data over UDP. `udp-spontaneous`: no commands'),
  host: z.string().min(1).describe('The device. UDP from any other address is ignored'),
  port: portSchema.default(4712).describe('Where the device takes commands'),
  idcode: z.int().min(1).max(65_534).describe("The stream's IDCODE"),
  listenPort: portSchema.optional().describe('Where UDP data arrives; PMUs may share one'),
  listenHost: z
    .union([z.ipv4(), z.ipv6()], 'must be an IP address of this machine')
    .optional()
    .describe('The local address for UDP; all of them unless given'),
  multicastGroup: z
    .ipv4()
    .regex(/^2(2[4-9]|3\d)\./, 'must be an address from 224.0.0.0 to 239.255.255.255')
    .optional(),
  configPort: portSchema
    .optional()
    .describe('A TCP port where a spontaneous device tells its configuration'),
  cfg3: z.boolean().default(false).describe('Ask for CFG-3 before CFG-2'),
  timeoutSeconds: z
    .number()
    .min(1)
    .max(3600)
    .default(10)
    .describe('How long without data before the link is opened anew'),
  requireSync: z.boolean().default(true).describe('Refuse frames that admit to a bad clock'),
  frequency: z
    .enum(['absolute', 'deviation', 'ignore'])
    .optional()
    .describe('What a floating-point FREQ holds: Hz, Hz from nominal, or nothing of use'),
});
export type PmuConfig = z.infer<typeof pmuSchema>;

/** The keys that only some transports use. */
const TRANSPORTS_BY_KEY = {
  listenPort: ['udp', 'tcp-udp', 'udp-spontaneous'],
  listenHost: ['udp', 'tcp-udp', 'udp-spontaneous'],
  multicastGroup: ['tcp-udp', 'udp-spontaneous'],
  configPort: ['udp-spontaneous'],
};

export function* transportProblems(pmu: PmuConfig): Generator<Problem> {
  const { transport } = pmu;
  for (const [key, transports] of Object.entries(TRANSPORTS_BY_KEY)) {
    if (pmu[key as keyof PmuConfig] !== undefined && !transports.includes(transport)) {
      yield { path: [key], message: `has no meaning with the transport ${transport}` };
    }
  }
  if ((transport === 'tcp-udp' || transport === 'udp-spontaneous') && !pmu.listenPort) {
    yield { path: ['listenPort'], message: `is needed with the transport ${transport}` };
  }
}

const channelsSchema = z
  .array(z.string().min(1))
  .describe('Phasor names: three phases, or one positive-sequence phasor');

const correctionSchema = z.strictObject({
  ratio: z.number().positive().default(1).describe('Primary units for each unit that is sent'),
  polarity: signSchema.default(1).describe('-1 for a transformer that is wired in reverse'),
});

export const lineSchema = z.strictObject({
  pmu: idSchema,
  station: z
    .union([z.string().min(1), z.int().min(0).max(65_535)], 'must be a name or an IDCODE')
    .optional()
    .describe('Which PMU of the stream, where the channel names do not tell'),
  voltage: channelsSchema,
  current: channelsSchema,
  sign: signSchema.default(1).describe('-1 where the metered current leaves the zone'),
  singlePhase: z.boolean().default(false).describe('The one phasor is a phase, not a sequence'),
  channels: z
    .record(z.string(), correctionSchema)
    .default({})
    .describe('Ratio and polarity, by phasor name'),
  nominalVolts: z
    .number()
    .positive()
    .optional()
    .describe('Line to neutral. Under half or over 1.5 times this is implausible'),
  maxKva: z.number().positive().optional().describe('More than this is implausible'),
});
export type LineConfig = z.infer<typeof lineSchema>;

/** The keys of a zone that say where its power is measured. */
export const zoneMeteringShape = {
  lines: z.array(lineSchema).default([]).describe('The metered lines that bound the zone'),
  meter: idSchema.optional().describe("In place of lines: a meter that publishes the zone's power"),
  meterSeconds: secondsSchema
    .min(0.01)
    .max(900)
    .optional()
    .describe("The time between the meter's readings; the feeder's T_r unless given"),
};

export const concentrationSchema = z.strictObject({
  waitSeconds: z
    .number()
    .positive()
    .max(5)
    .default(1)
    .describe("How long after a sample's end its frames may still arrive"),
  aheadSeconds: z
    .number()
    .positive()
    .max(60)
    .default(2)
    .describe("How far a timestamp may be ahead of this machine's clock"),
  bridgeSeconds: z.number().min(0).max(60).default(2).describe('The longest gap that is filled in'),
  minFrameShare: z
    .number()
    .positive()
    .max(1)
    .default(0.5)
    .describe('The share of its frames that a sample needs'),
  spikePercent: z
    .number()
    .min(0)
    .default(25)
    .describe("The least spike, of the line's power or the PV rating if larger; 0 for no test"),
  flatSeconds: z
    .number()
    .min(0)
    .default(5)
    .describe('Phasors that repeat exactly for this long are frozen; 0 for no test'),
});
export type ConcentrationSettings = z.infer<typeof concentrationSchema>;
