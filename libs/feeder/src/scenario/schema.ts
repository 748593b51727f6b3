import { z } from 'zod';
import { idSchema, instantSchema } from '@sunkeel/contracts';
import { PHASES } from '../flow/feeder-model.js';
import { nameSchema, pmuPlaceSchema } from '../twin/placement.js';

const positive = z.number().positive();
const size = z.number().min(0);
const ratePercent = z.number().min(-100).max(100);
const dampingRatio = positive.max(0.9);
const phases = z.array(z.enum(PHASES)).min(1).max(3).optional();

/** Points of voltage in per unit, and reactive power given in percent of the battery's rating. */
const curveSchema = z
  .array(z.tuple([positive, ratePercent]))
  .min(1)
  .refine((points) => points.every(([pu], n) => n === 0 || pu > points[n - 1][0]), {
    error: 'must have rising voltages',
  });
export type VoltVarCurve = z.output<typeof curveSchema>;

const timed = { atSeconds: size, seconds: positive.optional() };
const switched = { ...timed, bus: nameSchema, phases };
/** At a bus in kW, or without one in percent of the source's voltage. */
const wave = {
  atSeconds: size,
  frequencyHz: positive,
  bus: nameSchema.optional(),
  kw: positive.optional(),
  percent: positive.max(50).optional(),
};
const ofBatteries = { ...timed, batteries: z.array(idSchema).min(1).optional() };
const commanded = z.boolean().default(false);

function kind<Kind extends string, Shape extends z.ZodRawShape>(
  name: Kind,
  shape: Shape,
): z.ZodObject<{ kind: z.ZodLiteral<Kind> } & Shape, z.core.$strict> {
  return z.strictObject({ kind: z.literal(name), ...shape }) as never;
}

const disturbanceSchema = z.discriminatedUnion('kind', [
  kind('load', { ...switched, kw: z.number(), kvar: z.number().default(0) }),
  kind('motor', {
    ...switched,
    kw: positive,
    inrush: z.number().min(1).max(12).default(6),
    startSeconds: positive.default(0.5),
  }),
  kind('capacitor', { ...switched, kvar: z.number() }),
  kind('voltage-step', { ...timed, phases, percent: z.number().min(-50).max(50) }),
  kind('sag', { ...timed, phases, seconds: positive, percent: positive.max(99) }),
  kind('ringdown', { ...wave, dampingRatio }),
  kind('oscillation', {
    ...wave,
    ...timed,
    harmonics: z.array(z.strictObject({ order: z.int().min(2), share: positive })).default([]),
  }),
  kind('battery-rate', { ...ofBatteries, ratePercent, commanded }),
  kind('battery-ignores', ofBatteries),
  kind('volt-var', { ...ofBatteries, curve: curveSchema, commanded }),
  kind('dropout', { ...timed, pmu: idSchema }),
  kind('clock', {
    ...timed,
    pmu: idSchema,
    offsetSeconds: z.number().min(-86_400).max(86_400).default(0),
    driftPpm: z.number().min(-10_000).max(10_000).default(0),
    flagged: z.boolean().default(true),
  }),
]);
export type Disturbance = z.output<typeof disturbanceSchema>;
export type DisturbanceInput = z.input<typeof disturbanceSchema>;

export const scenarioSchema = z.strictObject({
  version: z.literal(1).default(1),
  start: instantSchema
    .refine((time) => /^(19[7-9]|20)/.test(time) && Date.parse(time) % 1000 === 0, {
      error: 'must be a whole second from 1970 to 2099',
    })
    .default('2024-06-01T12:00:00Z'),
  seconds: z.int().min(1).max(86_400),
  framesPerSecond: z.int().min(1).max(120).default(30),
  seed: z.int().min(0).max(0xffff_ffff).default(1),
  sky: z.enum(['clear', 'clouds', 'night']).default('clear'),
  regulators: z.enum(['automatic', 'locked']).default('automatic'),
  /** Standard deviations of white noise in each frame. */
  noise: z
    .strictObject({
      voltagePercent: size.max(10).default(0.01),
      currentPercent: size.max(10).default(0.05),
      angleDeg: size.default(0.01),
      frequencyHz: size.default(0.0005),
    })
    .prefault({}),
  /** Standard deviations of the real variation, as opposed to measurement noise. */
  ambient: z
    .strictObject({
      loadPercent: size.max(30).default(2),
      flickerPercent: size.max(30).default(0.1),
      sourcePercent: size.max(5).default(0.02),
      frequencyHz: size.max(0.5).default(0.01),
      modes: z
        .array(z.strictObject({ frequencyHz: positive, dampingRatio, percent: positive.max(5) }))
        .default([]),
    })
    .prefault({}),
  pmus: z.array(pmuPlaceSchema).default([]),
  batteries: z
    .array(
      z.strictObject({
        id: idSchema,
        bus: nameSchema,
        kw: positive,
        kwh: positive.optional(),
        ratePercent: ratePercent.default(0),
        voltVar: curveSchema.optional(),
      }),
    )
    .default([]),
  disturbances: z.array(disturbanceSchema).default([]),
});
export type TwinScenario = z.output<typeof scenarioSchema>;
export type TwinScenarioInput = z.input<typeof scenarioSchema>;

/** When it ends: a ring-down at 1 % of its first amplitude, and a lasting change at Infinity. */
export function endOf(disturbance: Disturbance): number {
  const { atSeconds } = disturbance;
  if (disturbance.kind !== 'ringdown') return atSeconds + (disturbance.seconds ?? Infinity);
  return atSeconds + Math.log(100) / decayOf(disturbance);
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
