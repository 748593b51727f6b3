import { type Command, InvalidArgumentError, Option } from 'commander';
import { METHOD_NAMES } from '@sunkeel/contracts';
import { addReadOptions } from '../recordings/read-options.js';
import type { AnalyzeFlags } from './analyze.js';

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
      .argument('<file>', 'a table, raw C37.118 frames, .PmuCapture, pcap or pcapng')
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
      .option('--set <key=value>', "one of the method's settings (repeatable)", addSetting)
      .option('--report <file>', 'also write an HTML report with plots')
      .option('--json', 'print JSON'),
  ).action(async (file: string, flags: AnalyzeFlags) => {
    await (await import('./analyze.js')).analyze(file, flags);
  });
}
