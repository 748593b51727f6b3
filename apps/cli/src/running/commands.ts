import { Argument, type Command, InvalidArgumentError, Option } from 'commander';
import { parseEnvironment, policySchema } from '@sunkeel/contracts';
import {
  addTwinOptions,
  DEFAULT_DATA_DIR,
  derFileOption,
  parseId,
  parseList,
  parsePort,
  parseSeed,
} from '../flags.js';
import { addLimitOptions, addWindOptions } from '../layout-flags.js';
import { addPlantOptions, addRunOptions } from '../plant-flags.js';
import { addReadOptions } from '../recordings/read-options.js';
import { SERVICE_NAMES } from './services.js';

const MAX_SPEED = 1000;

export function addRunningCommands(program: Command): void {
  program.commandsGroup('Running the loop:');

  const demo = program
    .command('demo')
    .description('run the whole loop on a simulated feeder')
    .option(
      '--speed <x>',
      'seconds of feeder time in each real second (default: 30; less with --scenario)',
      parseSpeed,
    )
    .option('--from <HH:MM>', "where to start, in the recording's own time", parseTimeOfDay)
    .addOption(
      new Option('--policy <policy>', 'how to detect and control')
        .choices(policySchema.options)
        .default('adaptive'),
    )
    .addOption(derFileOption())
    .action(async (flags) => (await import('./demo.js')).demo(flags));
  addStackOptions(addLimitOptions(demo), '.sunkeel/demo');
  addWeatherOptions(demo);

  const up = program
    .command('up')
    .description('run the centre: every service but the gateways, in one process')
    .addOption(
      new Option('--config <file>', 'the site file').env('SUNKEEL_CONFIG').default('site.yaml'),
    )
    .action(async (flags) => (await import('./up.js')).up(flags));
  addStackOptions(up, DEFAULT_DATA_DIR);

  const serve = program
    .command('serve')
    .description('run one service, with URLs and secrets from the environment')
    .addArgument(new Argument('<service>').choices(SERVICE_NAMES))
    .option(
      '--config <file>',
      "the site file, or a gateway's own file (default: SUNKEEL_CONFIG, or site.yaml)",
    )
    .option('--host <address>', 'where to listen (default: SUNKEEL_HTTP_HOST, or loopback)')
    .option('--feeders <A,B>', 'pdc, detector and dispatcher: serve only these feeders', parseList)
    .option('--der <id>', 'gateway: the DER to serve (default: SUNKEEL_DER)', parseId)
    .option('--no-ramp-out', 'gateway: at a shutdown, set the battery to 0 kW at once')
    .action(async (name, flags) => (await import('./serve.js')).serve(name, flags));
  addWeatherOptions(serve);

  const halt = program
    .command('stop')
    .description("hold this machine's batteries at 0 kW, with no network")
    .option('--reason <text>', 'shown at the centre')
    .action(async (flags) => (await import('./stop.js')).stop(flags));
  const release = program
    .command('release')
    .description('end a stop that was given on this machine')
    .action(async (flags) => (await import('./stop.js')).release(flags));
  for (const command of [halt, release]) {
    command
      .addOption(
        new Option('--state-dir <folder>', "the gateway's state folder")
          .env('SUNKEEL_STATE_DIR')
          .default(parseEnvironment({}).SUNKEEL_STATE_DIR),
      )
      .addOption(
        new Option('--der <id>', 'only this DER, where gateways share the folder').env(
          'SUNKEEL_DER',
        ),
      );
  }
}

function onlyOneFile(file: string, earlier?: string): string {
  if (earlier === undefined) return file;
  throw new InvalidArgumentError(
    'It is given twice. Put several files in a folder, and give that.',
  );
}

function addStackOptions(command: Command, dataDir: string): void {
  command
    .option('--data-dir <folder>', 'where the history is kept', dataDir)
    .option('--host <address>', 'where the API and the broker listen (default: loopback)')
    .option('--port <n>', "the API's port (default: 8080, or the next free one)", parsePort)
    .option(
      '--mqtt-port <n>',
      "the broker's port (default: 1883, or the next free one)",
      parsePort,
    );
}

function addWeatherOptions(command: Command): void {
  addTwinOptions(command.optionsGroup('The simulated feeder:')).option(
    '--scenario <file>',
    'a scenario: steps to play on it, from the start of the run',
  );
  command
    .optionsGroup('The simulated weather:')
    .option('--irradiance <file>', 'a measured day, in W/m² (default: made-up clouds)', onlyOneFile)
    .option('--sensors <A,B,C>', "the file's column for each zone", parseList)
    .option('--seed <n>', 'for the clouds, loads and noise', parseSeed);
  addReadOptions(addRunOptions(addPlantOptions(addWindOptions(command))));
}

function parseSpeed(text: string): number {
  const speed = Number(text);
  if (speed >= 0.1 && speed <= MAX_SPEED) return speed;
  throw new InvalidArgumentError(`Give a number from 0.1 to ${MAX_SPEED}.`);
}

/** Minutes from midnight. */
function parseTimeOfDay(text: string): number {
  const [, hours, minutes] = /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(text) ?? [];
  if (hours === undefined) throw new InvalidArgumentError('Give a time of day, such as 10:00.');
  return Number(hours) * 60 + Number(minutes);
}
