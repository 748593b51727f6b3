import type { Command } from 'commander';

export function addDiagnosticCommands(program: Command): void {
  program.commandsGroup('Diagnostics:');
}
