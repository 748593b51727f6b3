import { z } from 'zod';

/** In order of priority. */
export const modeSchema = z.enum(['stop', 'shadow', 'manual', 'automatic']);
export type Mode = z.infer<typeof modeSchema>;

export const commandStatusSchema = z
  .enum(['pending', 'applied', 'refused', 'superseded', 'expired', 'shadow', 'overridden'])
  .describe(
    '`applied` once the gateway confirms it. `shadow` and `overridden` (by a stop or a manual ' +
      'window) are decisions that were recorded and never sent',
  );
export type CommandStatus = z.infer<typeof commandStatusSchema>;

/** Why the controller issued a command. On MQTT any code is valid, so that new ones break nothing. */
export const decisionReasonSchema = z.object({
  code: z
    .enum([
      'events',
      'neighbours',
      'release',
      'cap',
      'manual',
      'stop',
      'automatic',
      'configuration',
      'resumed',
      'shadow',
    ])
    .describe('A short, stable word for programs'),
  text: z.string().describe('The same for people'),
});
export type DecisionReason = z.infer<typeof decisionReasonSchema>;

/** What kept a decided window from being what the policy asked for. */
export type WindowLimit = 'battery' | 'max-window' | 'manual' | 'stop';

/** Each role can do all that those before it can. */
export const ROLES = ['viewer', 'operator', 'admin'] as const;
export const roleSchema = z.enum(ROLES);
export type Role = z.infer<typeof roleSchema>;

export const GATEWAY_ALARM_KINDS = [
  'gateway-offline',
  'command-refused',
  'command-unconfirmed',
  'command-not-followed',
  'stop-not-confirmed',
  'stopped-at-gateway',
  'limits-differ',
  'bad-readings',
] as const;

export const PMU_ALARM_KINDS = ['pmu-offline', 'pmu-unusable'] as const;

export const CLOCK_ALARM_KINDS = ['centre-clock', 'gateway-clock'] as const;

export const alarmKindSchema = z.enum([
  ...CLOCK_ALARM_KINDS,
  ...GATEWAY_ALARM_KINDS,
  ...PMU_ALARM_KINDS,
  'battery-incident',
  'unstable-mode',
  'ramp-limit',
]);
export type AlarmKind = z.infer<typeof alarmKindSchema>;

/** The actor of what no person asked for. No token can have this name. */
export const CONTROLLER_ACTOR = 'controller';

/** The actor of what was done on the command line, with access to the database. */
export const CLI_ACTOR = 'cli';
