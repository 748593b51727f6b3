import { InputError } from '../input-error.js';
import { counted } from '../wording.js';

/** One fault in a configuration, message or request. */
export interface Problem {
  path: readonly PropertyKey[];
  message: string;
}

/** As in `feeders[0].zones[1].id: is missing`. */
export function describeProblem({ path, message }: Problem): string {
  const place = path
    .map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`))
    .join('')
    .replace(/^\./, '');
  return place === '' ? message : `${place}: ${message}`;
}

export class ConfigError extends InputError {
  constructor(
    source: string,
    readonly problems: readonly Problem[],
  ) {
    const count = counted(problems.length, 'error');
    super([`${source} has ${count}:`, ...problems.map(describeProblem)].join('\n  '));
  }
}
