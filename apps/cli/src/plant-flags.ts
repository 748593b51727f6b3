import { type Command, InvalidArgumentError, Option } from 'commander';
import { type DerConfig, InputError } from '@sunkeel/contracts';
// Not through the library's index, which every command would then load in order to print its help.
import { FIELD_PLANT, IDEAL_PLANT, type PlantSettings } from '../../../libs/plant/src/settings.js';
import { wholeNumber } from './flags.js';

export interface PlantFlags {
  plant?: PlantSettings['name'];
  pvLag?: number;
  batteryDelay?: number;
  batteryLag?: number;
  batteryGain?: number;
  batteryEfficiency?: number;
}

/** How a run starts, and what else is behind the meter. */
export interface RunFlags {
  soc?: number;
  loadKw?: number;
}

function between(least: number, most: number): (text: string) => number {
  return (text) => {
    if (text.trim() !== '' && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a number from ${least} to ${most}.`);
  };
}

export function addPlantOptions(command: Command): Command {
  const options = [
    new Option(
      '--plant <kind>',
      'ideal has no lag, delay, loss or rounding (default: field)',
    ).choices(['field', 'ideal']),
    new Option(
      '--pv-lag <seconds>',
      'of PV behind irradiance; 0 is a point sensor (default: 5 at 200 kW)',
    ).argParser(between(0, 600)),
    new Option('--battery-delay <seconds>', 'until a set-point acts (default: 1)').argParser(
      wholeNumber(0, 20),
    ),
    new Option('--battery-lag <seconds>', 'its time constant after that (default: 0.5)').argParser(
      between(0, 20),
    ),
    new Option('--battery-gain <ratio>', 'kW given for each kW asked (default: 1)').argParser(
      between(0.5, 1.5),
    ),
    new Option('--battery-efficiency <fraction>', 'each way (default: 0.95)').argParser(
      between(0.5, 1),
    ),
  ];
  for (const option of options) command.addOption(option.helpGroup('The simulated plant:'));
  return command;
}

export function addRunOptions(command: Command): Command {
  const options = [
    new Option('--soc <fraction>', "the batteries' charge at the start (default: half)").argParser(
      between(0, 1),
    ),
    new Option(
      '--load-kw <kW>',
      'the peak of a made-up building behind the meter of an export rule (default: none)',
    ).argParser(between(0, 1e6)),
  ];
  for (const option of options) command.addOption(option.helpGroup('The simulated plant:'));
  return command;
}

/** Refuses flags that do not fit the DERs. */
export function checkRunFlags(
  { soc, loadKw }: RunFlags,
  ders: readonly DerConfig[],
  isMetered: (der: DerConfig) => boolean,
): void {
  if (loadKw && !ders.some(isMetered)) {
    throw new InputError(
      '--load-kw is the load behind the meter of a DER with an export rule, and there is no such meter.',
    );
  }
  if (soc === undefined) return;
  const outside = ders.find((der) => der.batteryKw > 0 && (soc < der.minSoc || soc > der.maxSoc));
  if (outside) {
    throw new InputError(
      `--soc ${soc} is outside the battery's limits, which are ${outside.minSoc} and ${outside.maxSoc}.`,
    );
  }
}

export function plantOf(flags: PlantFlags): PlantSettings {
  const base = flags.plant === 'ideal' ? IDEAL_PLANT : FIELD_PLANT;
  return {
    name: base.name,
    pvLagSeconds: flags.pvLag ?? base.pvLagSeconds,
    battery: {
      delaySeconds: flags.batteryDelay ?? base.battery.delaySeconds,
      lagSeconds: flags.batteryLag ?? base.battery.lagSeconds,
      gain: flags.batteryGain ?? base.battery.gain,
    },
    batteryEfficiency: flags.batteryEfficiency ?? base.batteryEfficiency,
  };
}
