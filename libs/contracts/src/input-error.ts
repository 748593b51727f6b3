/** The user's file, flag or configuration is at fault. The command line exits with status 2. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** The request is well formed, and the present state rules it out. */
export class ConflictError extends InputError {}

/** The message of anything thrown. A refused dual-stack connection has none of its own. */
export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && error.message === '') return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}
