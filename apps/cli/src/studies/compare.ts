import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import {
  comparisonConclusion,
  comparisonReport,
  leadingOutcome,
  policyTable,
  STUDY_POLICIES,
} from '@sunkeel/study';
import { jsonText } from '../printing.js';
import { figuresText } from './figures-text.js';
import type { ScenarioFlags } from './options.js';
import { runDays } from './run-days.js';
import { writeReport } from './study-folder.js';

export async function compare(flags: ScenarioFlags): Promise<void> {
  const runs = STUDY_POLICIES.map((policy) => ({ policy, folder: join(flags.out, policy) }));
  const { results, hardestDay, sources } = await runDays(flags, runs, true);
  const outcomes = results.map(({ summary, smallestBatteryKwh }) => ({
    ...summary,
    smallestBatteryKwh,
  }));
  const json = jsonText({ policies: outcomes });
  await writeFile(join(flags.out, 'summary.json'), json);
  await writeReport(flags.out, (uplot) =>
    comparisonReport(hardestDay, outcomes, { ...sources, uplot }),
  );
  process.stdout.write(
    flags.json
      ? json
      : figuresText(
          policyTable(outcomes),
          leadingOutcome(outcomes),
          comparisonConclusion(outcomes),
        ),
  );
}
