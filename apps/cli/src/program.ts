import { Command } from 'commander';
import { addDeviceCommands } from './devices/commands.js';
import { addRecordingCommands } from './recordings/commands.js';
import { addStudyCommands } from './studies/commands.js';

/** Each command imports its code when it runs, so that a file command does not load the services. */
export function buildProgram(): Command {
  const program = new Command('sunkeel')
    .description("Finds solar ramps in PMU data and tells each zone's battery how hard to smooth.")
    .showHelpAfterError('(add --help for usage)')
    .exitOverride();
  addStudyCommands(program);
  addRecordingCommands(program);
  addDeviceCommands(program);
  return program;
}
