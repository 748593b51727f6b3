import { type DetectionSettings, InputError, type Policy, toMs } from '@sunkeel/contracts';
import { type ReadOptions, readZonePower } from '@sunkeel/recordings';
import { JITTER_SHARE, type RecordedRow, RecordedZone, replay } from '@sunkeel/study';
import { withDerFile } from '../der-file.js';
import { jsonText } from '../printing.js';
import { readOptionsOf } from '../recordings/read-options.js';
import { detectionJson, detectionText } from './detect-output.js';
import type { SiteFlags } from './options.js';
import { settingsOf } from './settings.js';

/** Similarity is reported for every pair of zones. */
const MOST_ZONES = 200;
const LONGEST_PERIOD_MS = 60_000;

type Warn = (message: string) => void;

export async function detect(
  file: string,
  flags: SiteFlags & { policy: Policy; json?: boolean },
): Promise<void> {
  const { detection, control, der } = settingsOf(withDerFile(flags));
  const options = readOptionsOf(flags);
  const warn: Warn = (message) => options.onWarning?.(message);
  const zones = await readZones(file, options, warn);
  const periodIsGiven = flags.set?.some(([, key]) => key === 'reportingSeconds');

  const pipeline = replay(
    {
      policy: flags.policy,
      detection: periodIsGiven ? detection : fittedToRows(detection, zones, warn),
      control,
      zones: zones.map(({ name }) => ({ id: name, der })),
    },
    zones,
    warn,
  );
  const all = pipeline.intervals.flatMap((interval) => interval.zones);
  const thin = all.filter((zone) => zone.status === 'insufficient').length;
  if (thin > 0) {
    warn(
      `${thin} of ${all.length} zone intervals hold under ${Math.round(100 * detection.minCoverage)} % ` +
        'of their samples, too few for ST-LOP.',
    );
  }
  process.stdout.write(
    flags.json ? jsonText(detectionJson(flags.policy, pipeline)) : detectionText(pipeline),
  );
}

/** In the order of their names, so that the order of the rows changes nothing. */
async function readZones(file: string, options: ReadOptions, warn: Warn): Promise<RecordedZone[]> {
  const rowsByZone = new Map<string, RecordedRow[]>();
  for await (const batch of readZonePower(file, options)) {
    for (const row of batch) {
      const rows = rowsByZone.get(row.zone);
      if (rows) rows.push(row);
      else rowsByZone.set(row.zone, [row]);
    }
    if (rowsByZone.size > MOST_ZONES) {
      throw new InputError(`${file} has more than ${MOST_ZONES} zones. Give one feeder at a time.`);
    }
  }
  if (rowsByZone.size === 0) throw new InputError(`${file} has no rows.`);
  if (rowsByZone.has('__proto__')) throw new InputError('A zone cannot be named __proto__.');

  const zones = [...rowsByZone]
    .sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }))
    .map(([name, rows]) => new RecordedZone(name, rows));
  const repeats = zones.reduce((sum, zone) => sum + zone.repeats, 0);
  if (repeats > 0) warn(`Rows that repeat another, and are left out: ${repeats}.`);
  return zones;
}

/** Faster rows are averaged down to T_r. Slower ones set it, as they would leave every interval thin. */
function fittedToRows(
  detection: DetectionSettings,
  zones: RecordedZone[],
  warn: Warn,
): DetectionSettings {
  const steps = zones.flatMap((zone) => zone.stepMs ?? []).sort((a, b) => a - b);
  // The median zone, so that one which reports rarely does not coarsen the others.
  const stepMs = steps[(steps.length - 1) >> 1] ?? 0;
  const leastMs = (1 - JITTER_SHARE) * stepMs;
  if (leastMs <= toMs(detection.reportingSeconds)) return detection;

  for (let seconds = Math.ceil(leastMs / 1000); toMs(seconds) <= LONGEST_PERIOD_MS; seconds++) {
    if (detection.intervalSeconds % seconds !== 0) continue;
    warn(`The rows are ${stepMs / 1000} s apart, so the sample period is ${seconds} s.`);
    return { ...detection, reportingSeconds: seconds };
  }
  throw new InputError(
    `The rows are ${stepMs / 1000} s apart. Detection needs a sample at least once a minute, ` +
      `at a period that divides the interval of ${detection.intervalSeconds} s.`,
  );
}
