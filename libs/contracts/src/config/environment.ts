import { z } from 'zod';
import { idSchema, instantSchema } from '../primitives.js';
import { ConfigError } from './problems.js';

function urlSchema(protocol: RegExp, example: string): z.ZodOptional<z.ZodURL> {
  return z.url({ protocol, error: `must be a URL such as ${example}` }).optional();
}

const portSchema = z.coerce.number<string>().int().min(0).max(65_535);
const pathSchema = z.string().optional();

export const environmentSchema = z
  .object({
    SUNKEEL_CONFIG: pathSchema.meta({
      default: 'site.yaml',
      description: "The site file or a gateway's file, unless `--config` is given",
    }),
    SUNKEEL_DATABASE_URL: urlSchema(
      /^postgres(ql)?$/,
      'postgres://user:password@host/sunkeel',
    ).describe(
      'Postgres, as in `postgres://user:password@host/sunkeel`. Without it, `up` starts its own',
    ),
    SUNKEEL_REDIS_URL: urlSchema(/^rediss?$/, 'redis://:password@host:6379').describe(
      'Redis, for the queues, as in `redis://:password@host:6379`. Without it, they are in Postgres',
    ),
    SUNKEEL_MQTT_URL: urlSchema(/^mqtts?$/, 'mqtt://user:password@host:1883').describe(
      'The broker and the account, as in `mqtts://user:password@host:8883`. Without it, `up` starts its own. A gateway needs it set, but starts while the broker is away',
    ),
    SUNKEEL_MQTT_CA_FILE: pathSchema.describe(
      "The PEM certificate of a private authority that signed the broker's",
    ),
    SUNKEEL_ADMIN_TOKEN: z
      .string()
      .regex(/^[!-~]+$/, 'must be printable ASCII without spaces')
      .optional()
      .describe(
        'The REST token named `admin`: printable ASCII without spaces. A new value replaces the old at the next start',
      ),
    SUNKEEL_HTTP_HOST: z
      .string()
      .default('127.0.0.1')
      .describe('The address on which the API, the health port and the simulator listen'),
    SUNKEEL_HTTP_PORT: portSchema.optional().meta({
      default: 8080,
      description:
        "The API's port. Unless it is given, the next free one is taken when 8080 is in use",
    }),
    SUNKEEL_HTTP_REQUESTS_PER_MINUTE: z.coerce
      .number<string>()
      .int()
      .positive()
      .default(6000)
      .describe('The most requests for each token, and for each address that sends no valid token'),
    SUNKEEL_HEALTH_PORT: portSchema
      .optional()
      .describe(
        "With `serve`: a port for the service's own `/health` and `/metrics`, which need no token",
      ),
    SUNKEEL_TLS_CERT_FILE: pathSchema.describe(
      'A PEM certificate, which turns on TLS for the API and the embedded broker',
    ),
    SUNKEEL_TLS_KEY_FILE: pathSchema.describe("That certificate's PEM key"),
    SUNKEEL_WEBHOOK_URL: urlSchema(/^https?$/, 'https://host/path').describe(
      'Where the controller posts each change of an alarm',
    ),
    SUNKEEL_WEBHOOK_SECRET: z
      .string()
      .optional()
      .describe('The key with which those posts are signed'),
    SUNKEEL_DER: idSchema
      .optional()
      .describe(
        'The DER that a gateway serves, unless `--der` is given. It is not needed where the file has only one',
      ),
    SUNKEEL_STATE_DIR: z
      .string()
      .default('.sunkeel')
      .describe(
        "With `serve`: the folder for a gateway's state and for PMUs' stored configurations. It must survive a reboot. `up` uses its data folder",
      ),
    SUNKEEL_LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).optional().meta({
      default: 'info',
      description: 'The least level that is logged. The default in `demo` is `warn`',
    }),
    SUNKEEL_CLOCK_SPEED: z.coerce
      .number<string>()
      .positive()
      .default(1)
      .describe(
        'For rehearsals: how many times as fast as real time the clock runs. Give every service the same three clock variables',
      ),
    SUNKEEL_CLOCK_START: instantSchema
      .optional()
      .describe('What that clock reads at `SUNKEEL_CLOCK_ORIGIN`'),
    SUNKEEL_CLOCK_ORIGIN: instantSchema
      .optional()
      .describe('The real time at which that clock starts. Either of the other two needs it'),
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
