import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { CENTRE_ACCOUNT, type Environment, parseEnvironment } from '@sunkeel/contracts';
import { readText } from '@sunkeel/text-files';

/** What `init` writes into a folder. docker-compose.yml finds them by the same names. */
export const SITE_FILE = 'site.yaml';
export const SECRETS_FILE = '.env';
export const ACCOUNTS_FILE = 'secrets/broker-accounts';

/** The broker accounts that `init` makes, and the variable that holds each password. */
export const INITIAL_ACCOUNTS = new Map([
  [CENTRE_ACCOUNT, 'MQTT_PASSWORD'],
  ['der1', 'DER1_MQTT_PASSWORD'],
  ['der2', 'DER2_MQTT_PASSWORD'],
  ['der3', 'DER3_MQTT_PASSWORD'],
]);

export function secretsIn(folder: string): NodeJS.Dict<string> {
  const file = join(folder, SECRETS_FILE);
  return existsSync(file) ? parseEnv(readText(file)) : {};
}

/** The process's environment, over the secrets file of the site's folder if it has one. */
export function environmentIn(folder: string): Environment {
  return parseEnvironment({ ...secretsIn(folder), ...process.env });
}
