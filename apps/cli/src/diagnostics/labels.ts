import { InputError } from '@sunkeel/contracts';
import { EVENT_CLASSES, type Example } from '@sunkeel/diagnostics';
import { withRecord } from '../site/site-record.js';

const MOST_LABELS = 20_000;

interface Pair {
  upper: string;
  lower: string;
}

/** The findings that operators have classed, oldest first, of the newest one's two PMUs. */
export function readLabels(
  watch: string,
  dataDir: string,
): Promise<Pair & { examples: Example[] }> {
  return withRecord(dataDir, async (source) => {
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
        `Nobody has classed an event that two PMUs of the watch "${watch}" saw.`,
      );
    }
    const [{ upper, lower }] = rows;
    const examples = rows.filter((row) => row.upper === upper && row.lower === lower).reverse();
    return { upper, lower, examples };
  });
}
