#!/usr/bin/env node
import { CommanderError } from 'commander';
import { InputError, messageOf } from '@sunkeel/contracts';
import { warn } from './printing.js';
import { buildProgram } from './program.js';

const EXIT_FAILURE = 1;
const EXIT_BAD_INPUT = 2;

// A reader such as `head` that has seen enough is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit(0);
});

try {
  await buildProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_BAD_INPUT;
  } else {
    warn(`sunkeel: ${messageOf(error)}`);
    process.exitCode = error instanceof InputError ? EXIT_BAD_INPUT : EXIT_FAILURE;
  }
}
