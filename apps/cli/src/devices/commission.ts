import { MAX_POWER_KW, messageOf, roleHasBattery, roleHasPv } from '@sunkeel/contracts';
import {
  Device,
  type DeviceSurvey,
  guessRole,
  type Inverter,
  Links,
  placeOf,
  sameDevice,
  type StepTestResult,
  surveyOf,
} from '@sunkeel/inverters';
import { jsonText, warn } from '../printing.js';
import { blockOf, warningsOf } from './commission-advice.js';
import { confirm, runStepTest, stepOf, WALL_TIMING } from './commission-move.js';
import { describeBlock, describeDevice, describeTest } from './commission-report.js';
import { type CommissionOptions, type CommissionTarget, targetOf } from './commission-target.js';

const EXIT_INTERRUPTED = 130;

export async function commission(
  address: string | undefined,
  options: CommissionOptions,
): Promise<void> {
  const target = targetOf(address, options);
  const links = new Links(target.inverters);
  try {
    await commissionOver(links, target, options);
  } finally {
    links.close();
  }
}

async function commissionOver(
  links: Links,
  target: CommissionTarget,
  options: CommissionOptions,
): Promise<void> {
  const print = (text: string): void => void (options.json || process.stdout.write(`${text}\n`));
  const { pvKw = MAX_POWER_KW, batteryKw = MAX_POWER_KW, cycleSeconds = 1 } = target.der;
  const ratings = { pvKw, batteryKw: options.batteryKw ?? batteryKw };
  const devices: Device[] = [];
  const surveys: DeviceSurvey[] = [];
  for (const [n, inverter] of target.inverters.entries()) {
    const { config, profile } = inverter;
    const link = links.to(inverter);
    try {
      if (!profile && !target.entries[n].role)
        config.role = await guessRole(link.unit(config.unitId));
      // The steps must reach the battery as they are, however small.
      const exact = { profile, config: { ...config, deadbandKw: 0 } };
      devices.push(new Device(exact, ratings, link, WALL_TIMING.nowMs));
      surveys.push(await surveyOf(devices[n]));
    } catch (error) {
      throw new Error(unreadable(inverter, error));
    }
  }
  const at = surveys.findIndex(({ role }) => roleHasBattery(role));
  const pvs = devices.filter((_, n) => roleHasPv(surveys[n].role));
  if (at >= 0) surveys[at].unable ??= sameDevice(devices[at], pvs);
  for (const survey of surveys) print(describeDevice(survey));

  let test: StepTestResult | null = null;
  if (options.move) {
    if (at < 0) throw new Error('the device has no battery to move');
    const { batteryKw: knownKw } = blockOf(target, options, surveys, null);
    const stepKw = stepOf(surveys[at], target.der, knownKw, options);
    if (!options.yes) await confirm(surveys[at].place, stepKw);
    test = await runStepTest(devices[at], stepKw, cycleSeconds);
    if (test === null) {
      process.exitCode = EXIT_INTERRUPTED;
      return warn('Interrupted.');
    }
    print(describeTest(test));
  }

  const der = blockOf(target, options, surveys, test);
  const warnings = warningsOf(der, surveys, test);
  const report = { devices: surveys, test, warnings, configuration: { der } };
  process.stdout.write(options.json ? jsonText(report) : describeBlock(der));
  for (const warning of warnings) warn(`Warning: ${warning}`);
  if (test?.problems.length) {
    throw new Error(['this battery should not be driven as it is.', ...test.problems].join('\n  '));
  }
}

function unreadable(inverter: Inverter, error: unknown): string {
  const cause = messageOf(error);
  const advice = cause.startsWith('no SunSpec marker')
    ? 'Try another --unit (SMA uses 126), or --profile for a device that is not SunSpec.'
    : 'Check the port and the unit id, that Modbus is switched on, and that no other client holds its only connection.';
  return `${placeOf(inverter)}: ${cause}. ${advice}`;
}
