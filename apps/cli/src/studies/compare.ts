import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import {
  comparisonReport,
  comparisonConclusion,
  type Outcome,
  plantDescription,
  policyTable,
  runStudy,
  smallestBatteryKwh,
  type Study,
  STUDY_POLICIES,
  summarise,
} from '@sunkeel/study';
import { jsonText } from '../printing.js';
import type { ScenarioFlags } from './options.js';
import { scenarioOf } from './scenario.js';
import { makeFolder, writeReport, writeStudy } from './study-folder.js';
import { figuresText } from './figures-text.js';

export async function compare(flags: ScenarioFlags): Promise<void> {
  const base = await scenarioOf(flags, 'adaptive');
  await makeFolder(flags.out);
  const studies: Study[] = [];
  const outcomes: Outcome[] = [];
  for (const policy of STUDY_POLICIES) {
    process.stderr.write(`Running ${policy} (${studies.length + 1} of ${STUDY_POLICIES.length})\n`);
    const study = runStudy({ ...base, policy });
    const summary = summarise(study);
    await writeStudy(join(flags.out, policy), study, summary);
    studies.push(study);
    outcomes.push({ ...summary, smallestBatteryKwh: smallestBatteryKwh(study.scenario) });
  }
  const json = jsonText({ policies: outcomes });
  await writeFile(join(flags.out, 'summary.json'), json);
  await writeReport(flags.out, flags.irradiance, (sources) =>
    comparisonReport(studies, outcomes, sources),
  );
  process.stdout.write(
    flags.json
      ? json
      : figuresText(
          policyTable(outcomes),
          `${plantDescription(outcomes[0])}\n${comparisonConclusion(outcomes)}`,
        ),
  );
}
