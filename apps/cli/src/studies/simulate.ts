import {
  plantDescription,
  runStudy,
  type StudyPolicy,
  studyReport,
  studyConclusion,
  summarise,
  zoneTable,
} from '@sunkeel/study';
import { jsonText } from '../printing.js';
import type { ScenarioFlags } from './options.js';
import { scenarioOf } from './scenario.js';
import { writeReport, writeStudy } from './study-folder.js';
import { figuresText } from './figures-text.js';

export async function simulate(flags: ScenarioFlags & { policy: StudyPolicy }): Promise<void> {
  const study = runStudy(await scenarioOf(flags, flags.policy));
  const summary = summarise(study);
  await writeStudy(flags.out, study, summary);
  await writeReport(flags.out, flags.irradiance, (sources) => studyReport(study, summary, sources));
  process.stdout.write(
    flags.json
      ? jsonText(summary)
      : figuresText(
          zoneTable(summary),
          `${plantDescription(summary)}\n${studyConclusion(summary)}`,
        ),
  );
}
