import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import {
  comparisonConclusion,
  comparisonReport,
  curtailedPercentWith,
  leadingOutcome,
  policyTable,
  STUDY_POLICIES,
} from '@sunkeel/study';
import { jsonText } from '../printing.js';
import { figuresText } from './figures-text.js';
import type { ScenarioFlags } from './options.js';
import { type Run, runDays } from './run-days.js';
import { writeReport } from './study-folder.js';

export async function compare(flags: ScenarioFlags): Promise<void> {
  const runs: Run[] = STUDY_POLICIES.map((policy) => ({ policy, folder: join(flags.out, policy) }));
  if (flags.limitAt === 'feeder') {
    runs.push({ policy: 'adaptive', limitAt: 'der', folder: join(flags.out, 'separate-limits') });
  }
  const { results, hardestDay, sources } = await runDays(flags, runs, true);
  const policies = results.map(({ summary, smallestBatteryKwh }, n) => ({
    ...summary,
    smallestBatteryKwh,
    curtailedPercentAtSmallest: smallestBatteryKwh
      ? curtailedPercentWith(hardestDay[n].scenario, smallestBatteryKwh)
      : undefined,
  }));
  const [separateLimits] = policies.splice(STUDY_POLICIES.length);
  const json = jsonText({ policies, separateLimits });
  await writeFile(join(flags.out, 'summary.json'), json);
  await writeReport(flags.out, (uplot) =>
    comparisonReport(
      hardestDay.slice(0, policies.length),
      policies,
      { ...sources, uplot },
      separateLimits,
    ),
  );
  const table = policyTable(policies, separateLimits);
  const conclusion = comparisonConclusion(policies, separateLimits);
  process.stdout.write(
    flags.json ? json : figuresText(table, leadingOutcome(policies), conclusion),
  );
}
