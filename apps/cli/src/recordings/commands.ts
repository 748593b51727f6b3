import { type Command, Option } from 'commander';
import { parsePositive, wholeNumber } from '../flags.js';
import type { DecodeFlags } from './decode.js';
import { addReadOptions } from './read-options.js';
import type { ReplayFlags } from './replay.js';

export function addRecordingCommands(program: Command): void {
  program.commandsGroup('Recording commands:');

  addReadOptions(
    program
      .command('inspect')
      .description('show how a recording is read: its rate, gaps and channels')
      .argument('<file>', 'a table, workbook, COMTRADE record or C37.118 capture, or a zip of one')
      .option('--json', 'print JSON'),
  ).action(async (file: string, flags: { json?: boolean }) => {
    await (await import('./inspect.js')).inspect(file, flags);
  });

  program
    .command('decode')
    .description('print the C37.118 data frames of a capture')
    .argument('<file>', 'raw frames, .PmuCapture, pcap or pcapng')
    .option('--json', 'print one line of JSON a frame')
    .option('--idcode <number>', 'only this stream', wholeNumber(0, 65_535))
    .action(async (file: string, flags: DecodeFlags) => {
      await (await import('./decode.js')).decode(file, flags);
    });

  addReadOptions(
    program
      .command('replay')
      .description('serve a capture or a phasor table as a live PMU, over TCP')
      .argument('<file>', 'a capture, or a table or COMTRADE record of phasors')
      .option('--host <address>', 'the address to listen on', '127.0.0.1')
      .option(
        '--port <number>',
        '4712 or the next free one unless given; 0 is any',
        wholeNumber(0, 65_535),
      )
      .option(
        '--idcode <number>',
        "a capture's stream to play, or a table's IDCODE (1)",
        wholeNumber(1, 65_534),
      )
      .option('--speed <factor>', 'times real time', parsePositive, 1)
      .option('--loop', 'start again at the end, until stopped')
      .option('--keep-times', 'send the recorded stamps instead of the present')
      .addOption(
        new Option('--nominal-hz <hertz>', 'for a table with no frequency').choices(['50', '60']),
      ),
  ).action(async (file: string, flags: ReplayFlags) => {
    await (await import('./replay.js')).replay(file, flags);
  });
}
