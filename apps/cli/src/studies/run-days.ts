import { basename } from 'node:path';
import { counted, InputError, type LimitAt } from '@sunkeel/contracts';
import { SolarData } from '@sunkeel/recordings';
import { DailyStudy, type ReportSources, type Study, type StudyPolicy } from '@sunkeel/study';
import { withDerFile } from '../der-file.js';
import { readOptionsOf } from '../recordings/read-options.js';
import type { ScenarioFlags } from './options.js';
import { DayProgress } from './progress.js';
import { scenarioMaker } from './scenario.js';
import { settingsOf } from './settings.js';
import { makeFolder, StudyFiles } from './study-folder.js';

/** Beyond this, a trace of every second would take gigabytes. It is a month of three zones. */
const MOST_TRACED_ZONE_DAYS = 93;
/** Rows further apart than this do not even show the shape of a day. */
const LONGEST_STEP_SECONDS = 3 * 3600;

export interface Run {
  policy: StudyPolicy;
  folder: string;
  /** In place of the flag's. */
  limitAt?: LimitAt;
}

export interface DaysRun {
  /** One a policy. */
  results: DailyStudy[];
  /** The first policy's hardest day, under each policy. */
  hardestDay: Study[];
  sources: Omit<ReportSources, 'uplot'>;
}

function pathsOf({ irradiance, pvPower }: ScenarioFlags): string[] {
  const paths = irradiance ?? pvPower;
  if (!paths)
    throw new InputError('Give the measured data with --irradiance FILE or --pv-power FILE.');
  return paths;
}

function refuseDailyRows({ sensors }: SolarData): void {
  const slow = sensors.find(({ stepSeconds }) => (stepSeconds ?? 0) > LONGEST_STEP_SECONDS);
  if (!slow) return;
  throw new InputError(
    `The rows of "${slow.name}" in ${slow.files[0]} are ${Number(((slow.stepSeconds ?? 0) / 3600).toPrecision(3))} hours apart, ` +
      'too coarse to show a ramp or to size a battery. Export a row a minute, or finer.',
  );
}

function fileNames({ sensors }: SolarData): string {
  const names = [...new Set(sensors.flatMap(({ files }) => files))].map((file) => basename(file));
  return names.length > 3 ? `${counted(names.length, 'file')}, from ${names[0]}` : names.join(', ');
}

/** Reads the data a day at a time, runs each day under each policy, and writes their CSV files. */
export async function runDays(
  given: ScenarioFlags,
  runs: Run[],
  sizesBattery: boolean,
): Promise<DaysRun> {
  // A mistake in the flags is reported before a long file is read.
  const flags = withDerFile(given);
  settingsOf(flags);
  const options = readOptionsOf(flags);
  const notes = new Set<string>();
  let progress: DayProgress | undefined;
  const warn = (message: string): void => {
    progress?.clear();
    options.onWarning?.(message);
  };
  const note = (message: string): void => {
    notes.add(message);
    warn(message);
  };
  const data = await SolarData.open(pathsOf(flags), {
    ...options,
    sensors: flags.sensors,
    powerOnly: flags.pvPower !== undefined,
    onWarning: note,
  });
  refuseDailyRows(data);
  const { dayCount } = data;
  const isLong = dayCount * data.sensors.length > MOST_TRACED_ZONE_DAYS && !flags.fullTrace;
  const scenarioOf = scenarioMaker(flags, data, isLong);
  if (isLong) {
    note(
      'In so long a study, trace.csv holds only the hardest day, and the built-in feeder is not solved. --full-trace gives both.',
    );
  }

  const results = runs.map(() => new DailyStudy(sizesBattery));
  const files = runs.map(({ folder }) => new StudyFiles(folder));
  for (const { folder } of runs) await makeFolder(folder);
  let hardestDay: Study[] = [];
  progress = new DayProgress(dayCount);
  try {
    for await (const day of data.days()) {
      progress.update(day.index);
      const scenario = scenarioOf(day);
      const ran = [];
      for (const [n, { policy, limitAt = scenario.limitAt }] of runs.entries()) {
        if (runs.length > 1 && dayCount === 1)
          process.stderr.write(`Running ${policy} (${n + 1} of ${runs.length})\n`);
        ran.push(results[n].run({ ...scenario, policy, limitAt }));
        await files[n].addDay(ran[n].study, !isLong);
      }
      if (ran[0].isHardest) hardestDay = ran.map(({ study }) => study);
    }
    progress.update(dayCount);
  } finally {
    progress.clear();
  }
  for (const [n, { summary }] of results.entries()) {
    if (isLong) await files[n].addTrace(hardestDay[n]);
    await files[n].writeSummary(summary);
    for (const warning of summary.warnings ?? []) warn(warning);
  }
  return { results, hardestDay, sources: { fileName: fileNames(data), notes: [...notes] } };
}
