import { existsSync } from 'node:fs';
import { InputError, parseEnvironment } from '@sunkeel/contracts';
import { Log } from '@sunkeel/platform';
import { clusterIn, runningPostgresUrl, startPostgres } from '@sunkeel/embedded';
import { type Database, openDatabase } from '@sunkeel/record';
import { DEFAULT_DATA_DIR } from '../flags.js';
import { Teardown } from '../running/teardown.js';
import { environmentIn } from './site-folder.js';

/** Opens the database of SUNKEEL_DATABASE_URL, or else the embedded one of the data folder. */
export async function withRecord<Result>(
  dataDir: string,
  use: (source: Database) => Promise<Result>,
): Promise<Result> {
  const teardown = new Teardown();
  try {
    // With no other folder named, it is the database that `up` would use here.
    const env = dataDir === DEFAULT_DATA_DIR ? environmentIn('.') : parseEnvironment(process.env);
    const url = env.SUNKEEL_DATABASE_URL ?? (await embeddedUrl(dataDir, teardown));
    const source = await openDatabase(url, Log.create('warn'), 'cli');
    teardown.add(() => source.destroy());
    return await use(source);
  } finally {
    await teardown.run();
  }
}

/** The embedded Postgres as it runs, or started just for this. */
async function embeddedUrl(folder: string, teardown: Teardown): Promise<string> {
  if (!existsSync(clusterIn(folder))) {
    throw new InputError(
      `${folder} holds no database. Give --data-dir, or set SUNKEEL_DATABASE_URL.`,
    );
  }
  const running = await runningPostgresUrl(folder);
  if (running) return running;
  const postgres = await startPostgres(folder);
  teardown.add(postgres.stop);
  return postgres.url;
}
