import { z } from 'zod';

export const MAX_PLOT_POINTS = 1200;

const axisSchema = z.object({
  label: z.string(),
  unit: z.string().nullable(),
  scale: z.enum(['linear', 'log']),
});

/** Lines over one shared x axis. Whoever draws it needs to know nothing of the method. */
export const plotSchema = z.object({
  title: z.string(),
  xAxis: axisSchema,
  yAxis: axisSchema,
  x: z.array(z.number()).max(MAX_PLOT_POINTS).describe('Rising'),
  series: z.array(
    z.object({
      label: z.string(),
      role: z
        .enum(['measured', 'model', 'threshold'])
        .describe('`model` is a fit or an expectation; `threshold` a limit that varies with x'),
      y: z.array(z.number().nullable()).max(MAX_PLOT_POINTS).describe('Null is a gap'),
    }),
  ),
  marks: z
    .array(z.object({ label: z.string(), x: z.number(), toX: z.number().optional() }))
    .describe('Upright lines, or bands where `toX` is given'),
  thresholds: z.array(z.object({ label: z.string(), y: z.number() })).describe('Level lines'),
});
export type Plot = z.infer<typeof plotSchema>;

export const evidenceSchema = z.object({
  snippet: plotSchema.describe("The signal; x is seconds from the finding's start"),
  plots: z.array(plotSchema).describe('What the method saw in it'),
});
export type Evidence = z.infer<typeof evidenceSchema>;
