import { z } from 'zod';
import { idSchema, instantSchema } from '../primitives.js';
import { ConfigError } from './problems.js';

function urlSchema(protocol: RegExp, example: string): z.ZodOptional<z.ZodURL> {
  return z.url({ protocol, error: `must be a URL such as ${example}` }).optional();
}

const portSchema = z.coerce.number<string>().int().min(0).max(65_535);
const pathSchema = z.string().optional();

const environmentSchema = z
  .object({
    SUNKEEL_CONFIG: pathSchema,
    SUNKEEL_DATABASE_URL: urlSchema(/^postgres(ql)?$/, 'postgres://user:password@host/sunkeel'),
    SUNKEEL_REDIS_URL: urlSchema(/^rediss?$/, 'redis://:password@host:6379'),
    SUNKEEL_MQTT_URL: urlSchema(/^mqtts?$/, 'mqtt://user:password@host:1883'),
    SUNKEEL_MQTT_CA_FILE: pathSchema,
    SUNKEEL_ADMIN_TOKEN: z
      .string()
      .regex(/^[!-~]+$/, 'must be printable ASCII without spaces')
      .optional(),
    SUNKEEL_HTTP_HOST: z.string().default('127.0.0.1'),
    SUNKEEL_HTTP_PORT: portSchema.optional(),
    SUNKEEL_HTTP_REQUESTS_PER_MINUTE: z.coerce.number<string>().int().positive().default(6000),
    SUNKEEL_HEALTH_PORT: portSchema.optional(),
    SUNKEEL_TLS_CERT_FILE: pathSchema,
    SUNKEEL_TLS_KEY_FILE: pathSchema,
    SUNKEEL_WEBHOOK_URL: urlSchema(/^https?$/, 'https://host/path'),
    SUNKEEL_WEBHOOK_SECRET: z.string().optional(),
    SUNKEEL_DER: idSchema.optional(),
    SUNKEEL_STATE_DIR: z.string().default('.sunkeel'),
    SUNKEEL_LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).optional(),
    SUNKEEL_CLOCK_SPEED: z.coerce.number<string>().positive().default(1),
    SUNKEEL_CLOCK_START: instantSchema.optional(),
    SUNKEEL_CLOCK_ORIGIN: instantSchema.optional(),
  })
  .refine((env) => !env.SUNKEEL_TLS_CERT_FILE === !env.SUNKEEL_TLS_KEY_FILE, {
    path: ['SUNKEEL_TLS_KEY_FILE'],
    error: 'must be set together with SUNKEEL_TLS_CERT_FILE',
  })
  .refine(
    (env) =>
      env.SUNKEEL_CLOCK_ORIGIN || (env.SUNKEEL_CLOCK_SPEED === 1 && !env.SUNKEEL_CLOCK_START),
    {
      path: ['SUNKEEL_CLOCK_ORIGIN'],
      error: 'must be set with SUNKEEL_CLOCK_SPEED or SUNKEEL_CLOCK_START, so that services agree',
    },
  );
export type Environment = z.infer<typeof environmentSchema>;

/** An empty variable counts as unset, since that is how compose passes one that has no value. */
export function parseEnvironment(variables: Record<string, string | undefined>): Environment {
  const set = Object.entries(variables).filter(([, value]) => value !== '');
  const result = environmentSchema.safeParse(Object.fromEntries(set));
  if (!result.success) throw new ConfigError('The environment', result.error.issues);
  return result.data;
}

/** The value of a variable that the calling service cannot run without. */
export function required<Name extends keyof Environment>(
  env: Environment,
  name: Name,
): NonNullable<Environment[Name]> {
  const value = env[name];
  if (value === undefined) {
    throw new ConfigError('The environment', [{ path: [name], message: 'is not set' }]);
  }
  return value;
}
