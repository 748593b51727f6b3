import { existsSync } from 'node:fs';
import { InputError, parseEnvironment } from '@sunkeel/contracts';
import { EVENT_CLASSES, type Example } from '@sunkeel/diagnostics';
import { Log } from '@sunkeel/platform';
import { clusterIn, runningPostgresUrl, startPostgres } from '@sunkeel/platform/embedded';
import { openDatabase } from '@sunkeel/platform/record';
import { printable } from '@sunkeel/recordings';
import { Teardown } from '../running/teardown.js';

const MOST_LABELS = 20_000;

interface Pair {
  upper: string;
  lower: string;
}

/** The findings that operators have classed, oldest first, of the newest one's two PMUs. */
export async function readLabels(
  watch: string,
  dataDir: string,
): Promise<Pair & { examples: Example[] }> {
  const teardown = new Teardown();
  try {
    let url = parseEnvironment(process.env).SUNKEEL_DATABASE_URL;
    if (url === undefined && !existsSync(clusterIn(dataDir))) {
      throw new InputError(
        `There are no labels in ${dataDir}: give --data-dir, or set SUNKEEL_DATABASE_URL.`,
      );
    }
    url ??= (await runningPostgresUrl(dataDir)) ?? undefined;
    if (url === undefined) {
      const postgres = await startPostgres(dataDir);
      teardown.add(postgres.stop);
      url = postgres.url;
    }
    const source = await openDatabase(url, Log.create('warn'));
    teardown.add(() => source.destroy());
    const rows = await source.query<(Example & Pair)[]>(
      `SELECT corrected_class AS label, details->'features' AS features,
         details->>'upper' AS upper, details->>'lower' AS lower
       FROM findings WHERE method = 'events' AND watch = $1 AND corrected_class = ANY($2)
         AND jsonb_typeof(details->'features') = 'array'
       ORDER BY start_at DESC LIMIT ${MOST_LABELS}`,
      [watch, EVENT_CLASSES],
    );
    if (rows.length === 0) {
      throw new InputError(
        `Nobody has classed an event that two PMUs of the watch "${printable(watch)}" saw.`,
      );
    }
    const [{ upper, lower }] = rows;
    const examples = rows.filter((row) => row.upper === upper && row.lower === lower).reverse();
    return { upper, lower, examples };
  } finally {
    await teardown.run();
  }
}
