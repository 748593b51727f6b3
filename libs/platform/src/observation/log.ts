import { destination, type Logger, pino, stdTimeFunctions } from 'pino';

const REPEAT_AFTER_MS = 10_000;
const MAX_REMEMBERED = 1000;

export type Fields = Record<string, unknown>;

/** JSON lines on standard error. */
export class Log {
  private readonly warnedAtMs = new Map<string, number>();

  private constructor(private readonly logger: Logger) {}

  static create(level: string): Log {
    const options = {
      level,
      base: null,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label: string): Fields => ({ level: label }) },
      hooks: { streamWrite: withoutPasswords },
    };
    return new Log(pino(options, destination({ dest: 2, sync: true })));
  }

  child(fields: Fields): Log {
    return new Log(this.logger.child(fields));
  }

  debug(message: string, fields: Fields = {}): void {
    this.logger.debug(fields, message);
  }

  info(message: string, fields: Fields = {}): void {
    this.logger.info(fields, message);
  }

  /** The same message is written at most every ten seconds, so a bad peer cannot flood the log. */
  warn(message: string, fields: Fields = {}): void {
    const nowMs = performance.now();
    if (nowMs - (this.warnedAtMs.get(message) ?? -Infinity) < REPEAT_AFTER_MS) return;
    if (this.warnedAtMs.size >= MAX_REMEMBERED) this.warnedAtMs.clear();
    this.warnedAtMs.set(message, nowMs);
    this.logger.warn(fields, message);
  }

  error(message: string, fields: Fields = {}): void {
    this.logger.error(fields, message);
  }
}

/** Drivers sometimes quote a connection URL in an error. */
function withoutPasswords(text: string): string {
  return text.replace(/(:\/\/[^\s:/@"]*:)[^\s@"]+@/g, '$1***@');
}
