import { z } from 'zod';
import { CLI_ACTOR, CONTROLLER_ACTOR, roleSchema } from '../operation.js';
import { idSchema, instantSchema } from '../primitives.js';

export const tokenBodySchema = z.strictObject({
  name: idSchema.refine(
    (name) => name !== CONTROLLER_ACTOR && name !== CLI_ACTOR,
    'is reserved in the audit trail',
  ),
  role: roleSchema,
});
export type TokenBody = z.infer<typeof tokenBodySchema>;

export const callerSchema = z.object({ name: z.string(), role: roleSchema });
export type Caller = z.infer<typeof callerSchema>;

export const tokenViewSchema = callerSchema.extend({
  createdAt: instantSchema,
  revokedAt: instantSchema.nullable(),
});
export type TokenView = z.infer<typeof tokenViewSchema>;

export const newTokenSchema = callerSchema.extend({
  token: z.string().describe('Shown this once. Only its hash is kept'),
});
export type NewToken = z.infer<typeof newTokenSchema>;
