import type { Command } from 'commander';

export function addDeviceCommands(program: Command): void {
  program.commandsGroup('Device commands:');
}
