import { z } from 'zod';
import { idSchema, instantSchema } from '@sunkeel/contracts';
import { PHASES } from '../flow/feeder-model.js';
import { nameSchema, pmuPlaceSchema } from '../twin/placement.js';

const positive = z.number().positive();
const size = z.number().min(0);
const ratePercent = z.number().min(-100).max(100);
const dampingRatio = positive.max(0.9).describe('The damping ratio');
const phases = z
  .array(z.enum(PHASES))
  .min(1)
  .max(3)
  .optional()
  .describe('The phases that it acts on. All unless given');

const curveSchema = z
  .array(z.tuple([positive, ratePercent]))
  .min(1)
  .refine((points) => points.every(([pu], n) => n === 0 || pu > points[n - 1][0]), {
    error: 'must have rising voltages',
  })
  .describe(
    'Points of `[voltage in pu, kvar given in percent of the rating]`, with rising voltages. The battery follows them with a time constant of 2 s',
  );
export type VoltVarCurve = z.output<typeof curveSchema>;

const atSeconds = size.describe('When it begins, counted from the start');
const timed = {
  atSeconds,
  seconds: positive.optional().describe('How long it lasts. To the end unless given'),
};
const switched = { ...timed, bus: nameSchema.describe('The bus where it is connected'), phases };
const wave = {
  atSeconds,
  frequencyHz: positive.describe(
    'The frequency, which with any harmonics must be under half of `framesPerSecond`',
  ),
  bus: nameSchema
    .optional()
    .describe("The bus whose power swings. Without it, the source's voltage does"),
  kw: positive.optional().describe('With `bus`: the amplitude'),
  percent: positive
    .max(50)
    .optional()
    .describe(
      "Without `bus`: the amplitude, in percent of the source's voltage. Its angle swings by as many hundredths of a radian",
    ),
};
const ofBatteries = {
  ...timed,
  batteries: z
    .array(idSchema)
    .min(1)
    .optional()
    .describe('The ids of the batteries. All unless given'),
};
const commanded = z
  .boolean()
  .default(false)
  .describe(
    'Whether a command asked for the change. If not, the battery makes it whatever its command says',
  );

function kind<Kind extends string, Shape extends z.ZodRawShape>(
  name: Kind,
  description: string,
  shape: Shape,
): z.ZodObject<{ kind: z.ZodLiteral<Kind> } & Shape, z.core.$strict> {
  return z
    .strictObject({ kind: z.literal(name).describe('What happens'), ...shape })
    .describe(description) as never;
}

const disturbanceSchema = z.discriminatedUnion('kind', [
  kind('load', 'A load of constant power is switched on', {
    ...switched,
    kw: z.number().describe('Its active power. Negative switches a load off'),
    kvar: z.number().default(0).describe('Its reactive power'),
  }),
  kind('motor', 'A motor starts', {
    ...switched,
    kw: positive.describe('Its rating, which it draws at a power factor of 0.85'),
    inrush: z
      .number()
      .min(1)
      .max(12)
      .default(6)
      .describe('The multiple of its rated current that it first draws, at a power factor of 0.3'),
    startSeconds: positive
      .default(0.5)
      .describe('The time in which the current falls to the rating'),
  }),
  kind('capacitor', 'A capacitor is switched. Add a `ringdown` to make it ring', {
    ...switched,
    kvar: z.number().describe('Its rating. Negative switches one off'),
  }),
  kind('voltage-step', "The source's voltage moves", {
    ...timed,
    phases,
    percent: z.number().min(-50).max(50).describe('By how much'),
  }),
  kind('sag', "The source's voltage falls, and comes back", {
    ...timed,
    phases,
    seconds: positive.describe('How long it lasts'),
    percent: positive.max(99).describe('By how much it falls'),
  }),
  kind('ringdown', 'A decaying sine, which counts as over at 1 % of its first amplitude', {
    ...wave,
    dampingRatio,
  }),
  kind('oscillation', 'A forced oscillation', {
    ...wave,
    ...timed,
    harmonics: z
      .array(
        z.strictObject({
          order: z.int().min(2).describe('The multiple of `frequencyHz`'),
          share: positive.describe("Its amplitude, as a share of the fundamental's"),
        }),
      )
      .default([])
      .describe('Its harmonics'),
  }),
  kind('battery-rate', 'Batteries change their power', {
    ...ofBatteries,
    ratePercent: ratePercent.describe(
      'The new power, in percent of the rating. Positive discharges',
    ),
    commanded,
  }),
  kind('battery-ignores', 'Batteries keep their power while their command changes', ofBatteries),
  kind('volt-var', 'Batteries take another volt-var curve', {
    ...ofBatteries,
    curve: curveSchema,
    commanded,
  }),
  kind('dropout', 'A PMU sends no frames', { ...timed, pmu: idSchema.describe("The PMU's id") }),
  kind(
    'clock',
    "A PMU's clock runs ahead: its angles turn, and its timestamps move by whole frames",
    {
      ...timed,
      pmu: idSchema.describe("The PMU's id"),
      offsetSeconds: z
        .number()
        .min(-86_400)
        .max(86_400)
        .default(0)
        .describe('How far ahead it is at first'),
      driftPpm: z
        .number()
        .min(-10_000)
        .max(10_000)
        .default(0)
        .describe('How fast it gains, in parts per million'),
      flagged: z.boolean().default(true).describe("Whether the frames' STAT word admits it"),
    },
  ),
]);
export type Disturbance = z.output<typeof disturbanceSchema>;
export type DisturbanceInput = z.input<typeof disturbanceSchema>;

export const scenarioSchema = z.strictObject({
  version: z.literal(1).default(1).describe("The version of this file's format"),
  start: instantSchema
    .refine((time) => /^(19[7-9]|20)/.test(time) && Date.parse(time) % 1000 === 0, {
      error: 'must be a whole second from 1970 to 2099',
    })
    .default('2024-06-01T12:00:00Z')
    .describe('The time of the first frame: a whole second from 1970 to 2099'),
  seconds: z.int().min(1).max(86_400).describe('How long the scenario lasts'),
  framesPerSecond: z.int().min(1).max(120).default(30).describe('The rate of every PMU'),
  seed: z
    .int()
    .min(0)
    .max(0xffff_ffff)
    .default(1)
    .describe('The same seed gives the same noise and clouds'),
  sky: z
    .enum(['clear', 'clouds', 'night'])
    .default('clear')
    .describe("The sunshine. `clouds` are the simulator's"),
  regulators: z
    .enum(['automatic', 'locked'])
    .default('automatic')
    .describe('With `locked`, regulators and capacitors stay as they are at the start'),
  noise: z
    .strictObject({
      voltagePercent: size.max(10).default(0.01).describe('Of voltage magnitudes'),
      currentPercent: size.max(10).default(0.05).describe('Of current magnitudes'),
      angleDeg: size.default(0.01).describe('Of angles'),
      frequencyHz: size.default(0.0005).describe('Of the frequency'),
    })
    .prefault({})
    .describe('The white measurement noise in each frame, as standard deviations'),
  ambient: z
    .strictObject({
      loadPercent: size.max(30).default(2).describe('Of each load, with a time constant of 300 s'),
      flickerPercent: size
        .max(30)
        .default(0.1)
        .describe("Of each zone's load, with a time constant of 0.5 s"),
      sourcePercent: size
        .max(5)
        .default(0.02)
        .describe("Of the source's voltage, with a time constant of 5 s"),
      frequencyHz: size
        .max(0.5)
        .default(0.01)
        .describe('Of the frequency, with a time constant of 120 s'),
      modes: z
        .array(
          z.strictObject({
            frequencyHz: positive.describe('The frequency, under half of `framesPerSecond`'),
            dampingRatio,
            percent: positive
              .max(5)
              .describe("Its standard deviation, in percent of the source's voltage"),
          }),
        )
        .default([])
        .describe('Natural modes of the source, which noise keeps ringing'),
    })
    .prefault({})
    .describe("The feeder's real drift, as standard deviations"),
  pmus: z.array(pmuPlaceSchema).default([]).describe('PMUs besides those of the placement file'),
  batteries: z
    .array(
      z.strictObject({
        id: idSchema.describe('Its name in steps and in the output'),
        bus: nameSchema.describe('The bus where it is connected'),
        kw: positive.describe('Its rating'),
        kwh: positive.optional().describe('Its energy. Four hours of `kw` unless given'),
        ratePercent: ratePercent
          .default(0)
          .describe('Its power at the start, in percent of its rating. Positive discharges'),
        voltVar: curveSchema.optional(),
      }),
    )
    .default([])
    .describe('Batteries besides those of the zones'),
  disturbances: z.array(disturbanceSchema).default([]).describe("The scenario's steps"),
});
export type TwinScenario = z.output<typeof scenarioSchema>;
export type TwinScenarioInput = z.input<typeof scenarioSchema>;

/** When it ends: a ring-down at 1 % of its first amplitude, and a lasting change at Infinity. */
export function endOf(disturbance: Disturbance): number {
  const start = disturbance.atSeconds;
  if (disturbance.kind !== 'ringdown') return start + (disturbance.seconds ?? Infinity);
  return start + Math.log(100) / decayOf(disturbance);
}

/** The decay rate, per second, of a mode with this damped frequency and damping ratio. */
export function decayOf(mode: { frequencyHz: number; dampingRatio: number }): number {
  return (
    (2 * Math.PI * mode.frequencyHz * mode.dampingRatio) / Math.sqrt(1 - mode.dampingRatio ** 2)
  );
}

export function isActive(disturbance: Disturbance, seconds: number): boolean {
  return seconds >= disturbance.atSeconds && seconds < endOf(disturbance);
}
