import { type Command, Option } from 'commander';
import { policySchema } from '@sunkeel/contracts';
// Not through the library's index, which every command would then load in order to print its help.
import { STUDY_POLICIES } from '../../../../libs/study/src/scenario.js';
import { addTwinOptions, parseSeed } from '../flags.js';
import { addPlantOptions } from '../plant-flags.js';
import { addReadOptions } from '../recordings/read-options.js';
import { addScenarioOptions, addSiteOptions } from './options.js';

function policyOption(choices: readonly string[]): Option {
  return new Option('--policy <name>', 'the policy').choices(choices).default('adaptive');
}

export function addStudyCommands(program: Command): void {
  program.commandsGroup('Study commands:');

  const detect = program
    .command('detect')
    .description('find the events in recorded zone power, and the windows they would have set')
    .argument('<file>', 'a table of time,zone,p_kw,q_kvar, and optionally battery_kw and pv_kw')
    .addOption(policyOption(policySchema.options))
    .option('--json', 'print every interval as JSON')
    .action(async (file, flags) => (await import('./detect.js')).detect(file, flags));
  addReadOptions(addSiteOptions(detect));

  const simulate = program
    .command('simulate')
    .description(
      'run measured irradiance or PV power through one policy in closed loop, and write a report',
    )
    .addOption(policyOption(STUDY_POLICIES))
    .action(async (flags) => (await import('./simulate.js')).simulate(flags));
  addReadOptions(addSiteOptions(addScenarioOptions(simulate)));

  const compare = program
    .command('compare')
    .description('run all five policies, and find the smallest battery that each needs')
    .action(async (flags) => (await import('./compare.js')).compare(flags));
  addReadOptions(addSiteOptions(addScenarioOptions(compare)));

  program
    .command('powerflow')
    .description('solve the unbalanced power flow of a feeder in OpenDSS files')
    .usage('[options] <file>')
    .argument('<file...>', "the feeder's master file")
    .option(
      '--tap <regulator=step>',
      'hold a regulator at a step, as in reg1a=7 (repeatable); the others regulate',
      (text, earlier: string[] = []) => [...earlier, text],
    )
    .option('--json', 'print JSON')
    .action(async (words, flags) => (await import('./powerflow.js')).powerflow(words, flags));

  const scenario = program
    .command('scenario')
    .description(
      "play a scenario's steps on a feeder's twin, and write PMU frames and the ground truth",
    )
    .argument('<file>', 'the scenario, in YAML')
    .requiredOption('--out <folder>', 'where the results go')
    .option('--seed <n>', "in place of the scenario's", parseSeed)
    .action(async (file, flags) => (await import('../twin/record.js')).record(file, flags));
  addPlantOptions(addTwinOptions(scenario));
}
