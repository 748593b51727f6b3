import { z } from 'zod';
import { MAX_POWER_KW } from '../messages/samples.js';
import { idSchema, secondsSchema } from '../primitives.js';
import type { Problem } from './problems.js';

const portSchema = z.int().min(1).max(65_535);
const signSchema = z.literal([1, -1], 'must be 1 or -1');

export const PMU_TRANSPORTS = ['tcp', 'udp', 'tcp-udp', 'udp-spontaneous'] as const;

/** One C37.118 stream: a PMU, or a concentrator that carries several. */
export const pmuSchema = z.strictObject({
  id: idSchema.describe('Its name in `lines`, topics and REST'),
  transport: z
    .enum(PMU_TRANSPORTS)
    .default('tcp')
    .describe(
      '`tcp` and `udp` carry both commands and data. `tcp-udp` takes commands over TCP and sends data over UDP. `udp-spontaneous` takes no commands',
    ),
  host: z
    .string()
    .min(1)
    .describe("The device's address or name. UDP from any other address is counted and ignored"),
  port: portSchema
    .default(4712)
    .describe('Where the device takes commands. For `udp` that is usually 4713'),
  idcode: z
    .int()
    .min(1)
    .max(65_534)
    .describe("The stream's IDCODE, which need not be that of a PMU inside it"),
  listenPort: portSchema
    .optional()
    .describe(
      'The local port for UDP data, which `tcp-udp` and `udp-spontaneous` need. Streams may share one if their host or IDCODE differs',
    ),
  listenHost: z
    .union([z.ipv4(), z.ipv6()], 'must be an IP address of this machine')
    .optional()
    .describe(
      'The local address for UDP, or with multicast the interface that joins. All of them unless given',
    ),
  multicastGroup: z
    .ipv4()
    .regex(/^2(2[4-9]|3\d)\./, 'must be an address from 224.0.0.0 to 239.255.255.255')
    .optional()
    .describe('A multicast group to join, for `tcp-udp` and `udp-spontaneous`'),
  configPort: portSchema
    .optional()
    .describe('For `udp-spontaneous`: a TCP port that is asked for the configuration only'),
  cfg3: z
    .boolean()
    .default(false)
    .describe(
      'Ask for CFG-3 before CFG-2. Either way, the other is asked for after 2 s of silence',
    ),
  timeoutSeconds: z
    .number()
    .min(1)
    .max(3600)
    .default(10)
    .describe(
      'Without data for this long, or for three frames if that is longer, the link is opened again',
    ),
  requireSync: z
    .boolean()
    .default(true)
    .describe('Refuse frames that report a bad clock. With `false`, their timestamps are trusted'),
  frequency: z.enum(['absolute', 'deviation', 'ignore']).optional().meta({
    default: 'absolute',
    description:
      'What a floating-point FREQ holds: Hz (`absolute`) or Hz from nominal (`deviation`). `ignore` is for a FREQ of no use, in any format',
  }),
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

const channelsSchema = z.array(z.string().min(1));

const correctionSchema = z.strictObject({
  ratio: z
    .number()
    .positive()
    .default(1)
    .describe('Primary volts or amperes for each one that is sent'),
  polarity: signSchema.default(1).describe('-1 for a transformer that is wired in reverse'),
});

export const lineSchema = z.strictObject({
  pmu: idSchema.describe('The `id` of the stream'),
  station: z
    .union([z.string().min(1), z.int().min(0).max(65_535)], 'must be a name or an IDCODE')
    .optional()
    .describe(
      'A PMU in the stream, by name or IDCODE. It is needed only if several have these channels',
    ),
  voltage: channelsSchema.describe(
    'Phasor names: three line-to-neutral phases, or one positive-sequence phasor. A name matches exactly, or else in any letter case, or else cut to 16 characters',
  ),
  current: channelsSchema.describe('Phasor names, in the same order as the voltages'),
  sign: signSchema.default(1).describe('-1 where the metered current leaves the zone'),
  singlePhase: z
    .boolean()
    .default(false)
    .describe('The one phasor is a single phase, so its power is not tripled'),
  channels: z
    .record(z.string(), correctionSchema)
    .default({})
    .describe('Corrections to phasors, by their names'),
  nominalVolts: z
    .number()
    .positive()
    .optional()
    .describe(
      'The primary voltage, line to neutral. A frame under half or over 1.5 times this is refused. Set it, so that a blown fuse is not read as a ramp',
    ),
  maxKva: z.number().positive().optional().meta({
    default: MAX_POWER_KW,
    description: 'A frame with more apparent power than this is refused',
  }),
});
export type LineConfig = z.infer<typeof lineSchema>;

/** The keys of a zone that say where its power is measured. */
export const zoneMeteringShape = {
  lines: z
    .array(lineSchema)
    .default([])
    .describe(
      'The metered lines that bound the zone. Its power is their signed sum, positive into the zone',
    ),
  meter: idSchema
    .optional()
    .describe("In place of `lines`: the id of a meter that publishes the zone's power over MQTT"),
  meterSeconds: secondsSchema
    .min(0.01)
    .max(900)
    .optional()
    .describe(
      "The time between the meter's readings. The feeder's `reportingSeconds` unless given",
    ),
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
  bridgeSeconds: z
    .number()
    .min(0)
    .max(60)
    .default(2)
    .describe('The longest gap within a sample that is filled in'),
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
    .describe(
      "The least jump that can be a spike, in percent of the line's apparent power, or of the zone's PV rating if that is larger. 0 turns the test off",
    ),
  flatSeconds: z
    .number()
    .min(0)
    .default(5)
    .describe(
      'Phasors that repeat exactly for this long, and for 10 frames, count as frozen. 0 turns the test off',
    ),
});
export type ConcentrationSettings = z.infer<typeof concentrationSchema>;
