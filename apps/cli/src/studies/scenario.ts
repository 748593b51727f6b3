import { InputError } from '@sunkeel/contracts';
import { REFERENCE_ZONES } from '@sunkeel/feeder';
import { readIrradiance } from '@sunkeel/recordings';
import type { Scenario, StudyPolicy } from '@sunkeel/study';
import { readOptionsOf } from '../recordings/read-options.js';
import type { ScenarioFlags } from './options.js';
import { settingsOf } from './settings.js';

/** A study is held in memory: this is a month of three zones. */
const MOST_ZONE_DAYS = 93;

/** The reference site under the file's weather. Further sensors get its loads again, in turn. */
export async function scenarioOf(flags: ScenarioFlags, policy: StudyPolicy): Promise<Scenario> {
  const { detection, control, der } = settingsOf(flags);
  const { startMs, utcOffsetMinutes, sensors, wattsPerM2 } = await readIrradiance(
    flags.irradiance,
    {
      ...readOptionsOf(flags),
      sensors: flags.sensors,
    },
  );
  const days = wattsPerM2[0].length / 86_400;
  if (days * sensors.length > MOST_ZONE_DAYS) {
    throw new InputError(
      `${flags.irradiance} spans ${Math.ceil(days)} days, and a study takes at most ` +
        `${MOST_ZONE_DAYS} days times zones. Split the file or name fewer sensors.`,
    );
  }
  return {
    policy,
    startMs,
    utcOffsetMinutes,
    zones: sensors.map((sensor, n) => ({
      id: `z${n + 1}`,
      der: { ...der, id: `der${n + 1}` },
      load: REFERENCE_ZONES[n % REFERENCE_ZONES.length].load,
      sensor,
      irradiance: wattsPerM2[n],
    })),
    detection,
    control,
    fixedWindowSeconds: flags.fixedWindow,
    seed: flags.seed,
    telemetryAgeSeconds: flags.telemetry ? flags.telemetryAge : null,
    commandDelaySeconds: flags.commandDelay,
    loadChanges: [],
  };
}
