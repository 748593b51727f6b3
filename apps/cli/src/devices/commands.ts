import { type Command, Option } from 'commander';
import { INVERTER_ROLES, PMU_TRANSPORTS } from '@sunkeel/contracts';
import { parsePositive } from '../flags.js';
import type { CommissionOptions } from './commission-target.js';
import type { ProbeOptions } from './probe-target.js';

export function addDeviceCommands(program: Command): void {
  program.commandsGroup('Device commands:');
  program
    .command('probe')
    .description("show a PMU's channels with live values, and a configuration block to paste")
    .argument('<address>', 'the device, as HOST:PORT')
    .requiredOption('--idcode <number>', "the stream's IDCODE")
    .addOption(new Option('--transport <mode>', 'how to reach it').choices(PMU_TRANSPORTS))
    .option('--listen-port <port>', 'the local port that UDP data is sent to')
    .option('--listen-host <address>', 'the local address for UDP (default: all)')
    .option('--multicast-group <address>', 'the group that UDP data is sent to')
    .option('--config-port <port>', 'a TCP port where a spontaneous device tells its configuration')
    .option('--cfg3', 'ask for CFG-3 before CFG-2')
    .option('--timeout <seconds>', 'how long to wait for data', '10')
    .option('--save <file>', 'store the configuration, for a UDP stream that never sends it')
    .option('--json', 'print JSON')
    .action(async (address: string, options: ProbeOptions) => {
      const { probe } = await import('./probe.js');
      await probe(address, options);
    });
  addCommission(program);
}

function addCommission(program: Command): void {
  program
    .command('commission')
    .description('show what an inverter is and does, and with --move measure its battery')
    .argument('[address]', 'the device, as HOST, HOST:PORT or a serial port')
    .option('--config <file>', "in place of an address: a site file, or a gateway's own")
    .option('--der <id>', 'the DER of that file, if it has several')
    .option('--json', 'print JSON')
    .optionsGroup('With an address:')
    .option('--unit <id>', "the Modbus unit id (default: the profile's, or 1)")
    .option('--profile <name>', 'a shipped profile or a YAML file (default: SunSpec)')
    .addOption(
      new Option('--role <role>', 'what it is, if not what it seems').choices(INVERTER_ROLES),
    )
    .option('--rtu', 'send RTU frames over the socket, for a serial server')
    .option('--baud <rate>', 'of a serial port (default: 9600)')
    .addOption(new Option('--parity <kind>', 'of a serial port').choices(['none', 'even', 'odd']))
    .option('--stop-bits <count>', 'of a serial port (default: 1)')
    .option('--timeout <seconds>', 'for each answer (default: 2)')
    .option('--connect-delay <seconds>', 'to wait before the first request')
    .option('--watchdog <seconds>', 'how long the battery holds a set-point that is not renewed')
    .option('--allow-no-watchdog', 'move a battery that would hold one for ever')
    .option('--ignore-local-control', 'for a device that always says that it is in local control')
    .optionsGroup('Moving the battery (without --move, nothing is written):')
    .option('--move', 'step it each way, measure its response, and see that it lets go')
    .option('--yes', 'do not ask for confirmation')
    .option('--step-kw <kW>', "the step (default: a tenth of the battery's power)", parsePositive)
    .option(
      '--battery-kw <kW>',
      "the battery's power, where the device does not give it",
      parsePositive,
    )
    .option(
      '--ramp-limit <percent>',
      'the limit to judge its speed by (default: 10)',
      parsePositive,
    )
    .action(async (address: string | undefined, options: CommissionOptions) => {
      const { commission } = await import('./commission.js');
      await commission(address, options);
    });
}
