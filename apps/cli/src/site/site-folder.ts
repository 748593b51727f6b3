import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { type Environment, parseEnvironment } from '@sunkeel/contracts';
import { readText } from '@sunkeel/text-files';

/** What `init` writes into a folder. docker-compose.yml finds them by the same names. */
export const SITE_FILE = 'site.yaml';
export const SECRETS_FILE = '.env';
export const ACCOUNTS_FILE = 'secrets/broker-accounts';

/** The process's environment, over the secrets file of the site's folder if it has one. */
export function environmentIn(folder: string): Environment {
  const file = join(folder, SECRETS_FILE);
  return parseEnvironment({ ...(existsSync(file) && parseEnv(readText(file))), ...process.env });
}
