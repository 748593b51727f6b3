import { type Command, InvalidArgumentError, Option } from 'commander';
import { MAX_WINDOW_SECONDS } from '@sunkeel/contracts';
import type { DerFileFlags } from '../der-file.js';
import {
  addTwinOptions,
  derFileOption,
  parseList,
  parsePositive,
  type TwinFlags,
  wholeNumber,
} from '../flags.js';
import {
  addLimitOptions,
  addWindOptions,
  type LimitFlags,
  type WindFlags,
} from '../layout-flags.js';
import { addPlantOptions, addRunOptions, type PlantFlags, type RunFlags } from '../plant-flags.js';

export interface SiteFlags extends DerFileFlags {
  pvKw?: number;
  batteryKw?: number;
  batteryKwh?: number;
  efficiency?: number;
  rampLimit?: number;
  set?: [section: string, key: string, value: number][];
}

export interface ScenarioFlags
  extends SiteFlags, TwinFlags, PlantFlags, RunFlags, LimitFlags, WindFlags {
  irradiance?: string[];
  pvPower?: string[];
  measuredPvKw?: number;
  fullTrace?: boolean;
  sensors?: string[];
  out: string;
  seed: number;
  telemetry: boolean;
  telemetryAge: number;
  commandDelay: number;
  fixedWindow: number;
  json?: boolean;
}

function parseFraction(text: string): number {
  if (Number(text) > 0 && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError('Give a fraction above 0 and up to 1, such as 0.96.');
}

function addSetting(text: string, earlier: SiteFlags['set'] = []): SiteFlags['set'] {
  const [, section, key, value] =
    /^(detection|control|der|der\.response)\.(\w+)=(\S+)$/.exec(text) ?? [];
  if (Number.isFinite(Number(value))) return [...earlier, [section, key, Number(value)]];
  throw new InvalidArgumentError(
    'Give a key under detection, control or der, and a number, as in control.maxWindowSeconds=60.',
  );
}

/** The flags that change the DERs. They apply to every zone, over a DER's file or a twin's. */
export function addSiteOptions(command: Command): Command {
  const options = [
    derFileOption(),
    new Option(
      '--pv-kw <kW>',
      'PV rating (default: 200, or by the peak of measured power)',
    ).argParser(parsePositive),
    new Option('--battery-kw <kW>', 'battery power (default: the PV rating)').argParser(
      parsePositive,
    ),
    new Option(
      '--battery-kwh <kWh>',
      'battery energy (default: 12 minutes of the PV rating)',
    ).argParser(parsePositive),
    new Option('--efficiency <fraction>', "the inverter's (default: 1)").argParser(parseFraction),
    new Option('--ramp-limit <percent>', 'of the PV rating, a minute (default: 10)').argParser(
      parsePositive,
    ),
    new Option('--set <key=number>', 'a detection., control. or der. key (repeatable)').argParser(
      addSetting,
    ),
  ];
  for (const option of options) command.addOption(option.helpGroup('Each zone:'));
  return command;
}

export function addScenarioOptions(command: Command): Command {
  return addWindOptions(addLimitOptions(addRunOptions(addPlantOptions(addTwinOptions(command)))))
    .option('--irradiance <files...>', 'tables of irradiance or else PV power, or a folder of them')
    .addOption(
      new Option(
        '--pv-power <files...>',
        'the same, using PV power even where there is irradiance',
      ).conflicts('irradiance'),
    )
    .option(
      '--sensors <a,b,c>',
      'the columns to use, one zone each (default: up to three, on evidence)',
      parseList,
    )
    .option(
      '--measured-pv-kw <kW>',
      "the measured plant's rating, to scale its power to the zone's",
      parsePositive,
    )
    .requiredOption('--out <folder>', 'where the results go')
    .option('--seed <n>', 'of the loads and the noise', wholeNumber(0, 2 ** 32 - 1), 1)
    .option('--no-telemetry', 'detect from the PMUs alone')
    .option('--telemetry-age <seconds>', 'how far telemetry lags the PMUs', wholeNumber(0, 3600), 0)
    .option(
      '--command-delay <seconds>',
      'from decision or target to gateway',
      wholeNumber(0, 3600),
      1,
    )
    .option(
      '--fixed-window <seconds>',
      'of the policy fixed',
      wholeNumber(1, MAX_WINDOW_SECONDS),
      600,
    )
    .option('--full-trace', 'write every second of a study of over 93 days times zones')
    .option('--json', 'print summary.json instead of the table');
}
