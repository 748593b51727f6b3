import { Command } from 'commander';
// Not through the library's index, which would load the services' frameworks.
import { VERSION } from '../../../libs/platform/src/service/package.js';
import { addDeviceCommands } from './devices/commands.js';
import { addDiagnosticCommands } from './diagnostics/commands.js';
import { addRecordingCommands } from './recordings/commands.js';
import { addRunningCommands } from './running/commands.js';
import { addSiteCommands } from './site/commands.js';
import { addStudyCommands } from './studies/commands.js';

/** Each command imports its code when it runs, so that a file command does not load the services. */
export function buildProgram(): Command {
  const program = new Command('sunkeel')
    .description("Finds solar ramps in PMU data and tells each zone's battery how hard to smooth.")
    .version(VERSION)
    .helpCommand(false)
    .showHelpAfterError('(add --help for usage)')
    .exitOverride();
  addRunningCommands(program);
  addSiteCommands(program);
  addStudyCommands(program);
  addDiagnosticCommands(program);
  addRecordingCommands(program);
  addDeviceCommands(program);
  return program;
}
