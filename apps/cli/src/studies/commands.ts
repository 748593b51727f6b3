import type { Command } from 'commander';

export function addStudyCommands(program: Command): void {
  program.commandsGroup('Study commands:');
}
