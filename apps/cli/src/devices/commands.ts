import { type Command, Option } from 'commander';
import { PMU_TRANSPORTS } from '@sunkeel/contracts';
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
}
