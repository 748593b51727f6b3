import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CENTRE_ACCOUNT, InputError } from '@sunkeel/contracts';
import { BrokerAccounts } from '@sunkeel/embedded';
import {
  ACCOUNTS_FILE,
  INITIAL_ACCOUNTS,
  SECRETS_FILE,
  secretsIn,
  SITE_FILE,
} from './site-folder.js';

/** Not `docker compose kill`: after that, Docker would not start the broker at the next boot. */
const RELOAD =
  '"sunkeel up" notices the change by itself. ' +
  'With compose, run: docker compose exec mosquitto kill -HUP 1';

function accountsIn(folder: string, changing?: string): BrokerAccounts {
  if (changing === CENTRE_ACCOUNT) {
    throw new InputError(
      `"${changing}" is the services' own account, whose password is in ${SECRETS_FILE}.`,
    );
  }
  if (![ACCOUNTS_FILE, SITE_FILE].some((name) => existsSync(join(folder, name)))) {
    throw new InputError(
      `${folder} is not a site's folder. Give --dir, or run "sunkeel init" first.`,
    );
  }
  return new BrokerAccounts(join(folder, ACCOUNTS_FILE));
}

export async function addAccount(
  name: string,
  { dir, replace }: { dir: string; replace?: boolean },
): Promise<void> {
  const accounts = accountsIn(dir, name);
  if (!replace && accounts.names().includes(name)) {
    const variable = INITIAL_ACCOUNTS.get(name);
    const password = variable && secretsIn(dir)[variable];
    const source =
      password && accounts.accepts(name, password)
        ? ` "sunkeel init" made it, and its password is ${variable} in ${join(dir, SECRETS_FILE)}.`
        : '';
    throw new InputError(
      `The account "${name}" exists.${source} ` +
        '--replace gives it a new password, and cuts off whoever uses the old one.',
    );
  }
  console.log(await accounts.set(name));
  console.error(`That is the password of "${name}", shown this once.\n${RELOAD}`);
}

export async function removeAccount(name: string, { dir }: { dir: string }): Promise<void> {
  if (!(await accountsIn(dir, name).remove(name)))
    throw new InputError(`There is no account "${name}".`);
  console.error(`Removed "${name}".\n${RELOAD}`);
}

export function listAccounts({ dir }: { dir: string }): void {
  for (const name of accountsIn(dir).names()) console.log(name);
}
