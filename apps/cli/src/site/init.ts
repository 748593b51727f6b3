import { existsSync } from 'node:fs';
import { chmod, mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CENTRE_ACCOUNT, InputError } from '@sunkeel/contracts';
import { PACKAGE_ROOT } from '@sunkeel/platform';
import { BrokerAccounts, newSecret } from '@sunkeel/embedded';
import { openShippedFiles, warnOfClosedFiles } from './container-access.js';
import { ACCOUNTS_FILE, INITIAL_ACCOUNTS, SECRETS_FILE, SITE_FILE } from './site-folder.js';

/** For editors. It names the installed file, and not a copy, so that it follows an upgrade. */
const SCHEMA_URL = pathToFileURL(join(PACKAGE_ROOT, 'infra/sites/site.schema.json'));
const SCHEMA_LINE = `# yaml-language-server: $schema=${SCHEMA_URL.href}\n`;

/** Writes whichever of the site file and the secrets is missing. It never replaces one. */
export async function init(folder: string, { demo }: { demo?: boolean }): Promise<void> {
  const [siteFile, secretsFile] = [SITE_FILE, SECRETS_FILE].map((name) => join(folder, name));
  const kept = [siteFile, secretsFile].filter((file) => existsSync(file));
  if (kept.length === 2)
    throw new InputError(`${kept.join(' and ')} exist already. Nothing was changed.`);
  for (const file of kept) console.log(`Kept ${file} as it is.`);
  await mkdir(folder, { recursive: true });

  if (!kept.includes(siteFile)) {
    const template = join(PACKAGE_ROOT, 'infra/sites', demo ? 'demo.yaml' : 'starter.yaml');
    await writeFile(siteFile, SCHEMA_LINE + (await readFile(template, 'utf8')), { flag: 'wx' });
    // It holds no secret, and the containers read it as a user of their own.
    await chmod(siteFile, 0o644);
    console.log(`Wrote ${siteFile}: the PMUs, feeders, zones and DERs.`);
  }
  if (!kept.includes(secretsFile))
    await writeSecrets(secretsFile, new BrokerAccounts(join(folder, ACCOUNTS_FILE)), demo);
  openShippedFiles(folder);
  warnOfClosedFiles(folder);
  console.log(
    demo
      ? 'Next: docker compose --profile demo up --build'
      : `Next: describe your site in ${siteFile}, then run "sunkeel check ${siteFile}".`,
  );
}

async function writeSecrets(file: string, accounts: BrokerAccounts, demo?: boolean): Promise<void> {
  const lines = ['SUNKEEL_ADMIN_TOKEN', 'POSTGRES_PASSWORD', 'REDIS_PASSWORD'].map(
    (name) => `${name}=${newSecret()}`,
  );
  const taken = accounts.names();
  // A gateway in the field may hold the password of an account that exists.
  const made = [...INITIAL_ACCOUNTS].filter(
    ([account]) => account === CENTRE_ACCOUNT || !taken.includes(account),
  );
  for (const [account, variable] of made) lines.push(`${variable}=${await accounts.set(account)}`);
  // A rehearsal must not replace the image of a deployment on the same machine.
  if (demo) lines.push('IMAGE_TAG=demo');
  await writeFile(file, `${lines.join('\n')}\n`, { flag: 'wx', mode: 0o600 });
  console.log(`Wrote ${file}: fresh secrets. Keep it private.`);
  const names = made.map(([account]) => account).join(', ');
  console.log(`Wrote ${accounts.file}: the accounts ${names}. Their passwords are in ${file}.`);
}
