import { studyConclusion, type StudyPolicy, studyReport, zoneTable } from '@sunkeel/study';
import { jsonText } from '../printing.js';
import { figuresText } from './figures-text.js';
import type { ScenarioFlags } from './options.js';
import { runDays } from './run-days.js';
import { writeReport } from './study-folder.js';

export async function simulate(flags: ScenarioFlags & { policy: StudyPolicy }): Promise<void> {
  const { policy, out } = flags;
  const { results, hardestDay, sources } = await runDays(flags, [{ policy, folder: out }], false);
  const [{ summary }] = results;
  await writeReport(out, (uplot) => studyReport(hardestDay[0], summary, { ...sources, uplot }));
  process.stdout.write(
    flags.json
      ? jsonText(summary)
      : figuresText(zoneTable(summary), summary, studyConclusion(summary)),
  );
}
