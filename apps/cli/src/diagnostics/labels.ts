import { InputError } from '@sunkeel/contracts';
import type { Example } from '@sunkeel/diagnostics';
import { FindingRepository } from '@sunkeel/record';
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
    const corrected = await new FindingRepository(source).correctedEvents(watch, MOST_LABELS);
    const rows = corrected.map(({ correctedClass, details }) => {
      const { features, upper, lower } = details as Pair & Pick<Example, 'features'>;
      return { label: correctedClass!, features, upper, lower };
    });
    if (rows.length === 0) {
      throw new InputError(
        `Nobody has classed a disturbance that two PMUs of the watch "${watch}" saw.`,
      );
    }
    const [{ upper, lower }] = rows;
    const examples = rows.filter((row) => row.upper === upper && row.lower === lower).reverse();
    return { upper, lower, examples };
  });
}
