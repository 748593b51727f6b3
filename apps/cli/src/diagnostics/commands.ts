import { type Command, InvalidArgumentError, Option } from 'commander';
import { METHOD_NAMES } from '@sunkeel/contracts';
import { addTwinOptions, DEFAULT_DATA_DIR, parseId, parseSeed, wholeNumber } from '../flags.js';
import { addReadOptions } from '../recordings/read-options.js';
import type { AnalyzeFlags } from './analyze.js';
import type { TrainFlags } from './train.js';

function parseSeconds(text: string): number {
  const value = Number(text);
  if (text.trim() !== '' && value >= 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError('Give seconds from the first row, such as 7.5.');
}

function addSetting(text: string, settings: object = {}): object {
  const [, key, value] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (!key) throw new InvalidArgumentError('Give KEY=VALUE, such as windowSeconds=120.');
  try {
    return { ...settings, [key]: JSON.parse(value) as unknown };
  } catch {
    return { ...settings, [key]: value };
  }
}

export function addDiagnosticCommands(program: Command): void {
  program.commandsGroup('Diagnostics:');

  addReadOptions(
    program
      .command('analyze')
      .description('run a diagnostic method on a recording')
      .argument('<file>', 'a table, COMTRADE, raw C37.118 frames, .PmuCapture, pcap or pcapng')
      .addOption(
        new Option('--method <name>', 'what to look for')
          .choices(METHOD_NAMES)
          .makeOptionMandatory(),
      )
      .option(
        '--channel <name>',
        'a channel (repeatable); all that suit the method unless given',
        (name: string, names: string[] = []) => [...names, name],
      )
      .option('--from <seconds>', 'where to begin, from the first row', parseSeconds)
      .option('--to <seconds>', 'where to end', parseSeconds)
      .option(
        '--set <key=value>',
        "one of the method's settings (repeatable); write a list as JSON",
        addSetting,
      )
      .option('--report <file>', 'also write an HTML report with plots')
      .option('--all', 'list negligible findings in the table too')
      .option('--json', 'print JSON, with every finding'),
  ).action(async (file: string, flags: AnalyzeFlags) => {
    await (await import('./analyze.js')).analyze(file, flags);
  });

  const simulated = (
    flags: string,
    meaning: string,
    parse: (text: string) => number,
    usual: number,
  ): Option => new Option(flags, meaning).argParser(parse).default(usual).conflicts('labels');
  addTwinOptions(
    program
      .command('train')
      .description("fit the model of the method events, from a feeder's twin or operators' labels")
      .requiredOption('--out <file>', 'where to write the model'),
  )
    .option(
      '--upper <pmu>',
      "the twin's PMU nearer the source (default: its first outside the zones)",
      parseId,
    )
    .option('--lower <pmu>', "the twin's PMU at the customer (default: the first zone's)", parseId)
    .addOption(
      simulated('--events <count>', 'how many disturbances to play', wholeNumber(100, 20_000), 600),
    )
    .addOption(simulated('--rate <frames>', "the PMUs' frames a second", wholeNumber(20, 120), 120))
    .addOption(simulated('--seed <number>', 'for the disturbances and the noise', parseSeed, 1))
    .option(
      '--labels <watch>',
      "learn from the classes that operators gave this watch's findings",
      parseId,
    )
    .option(
      '--data-dir <folder>',
      'where the labels are, unless SUNKEEL_DATABASE_URL is set',
      DEFAULT_DATA_DIR,
    )
    .option('--json', 'print JSON')
    .action(async (flags: TrainFlags) => (await import('./train.js')).train(flags));
}
