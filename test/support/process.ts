import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { CLI } from './cli.js';
import { eventually } from './eventually.js';

/** A program that keeps running, with all that it has printed. */
export class Running {
  output = '';
  readonly child: ChildProcess;
  private readonly closed: Promise<unknown>;

  constructor(command: string, args: string[], options: SpawnOptions = {}) {
    const env = { PATH: `${process.env.PATH}:/usr/sbin`, ...options.env };
    this.child = spawn(command, args, { ...options, env, stdio: ['ignore', 'pipe', 'pipe'] });
    for (const stream of [this.child.stdout!, this.child.stderr!])
      stream.on('data', (chunk) => (this.output += chunk));
    this.closed = once(this.child, 'close').catch((error) => (this.output += error));
  }

  static sunkeel(args: string[], options: SpawnOptions = {}) {
    return new Running(process.execPath, [CLI, ...args], options);
  }

  /** The pattern's first group, once the program has printed it. */
  async prints(pattern: RegExp): Promise<string> {
    const match = await eventually(() => {
      const found = pattern.exec(this.output);
      if (found || this.child.exitCode !== null) return found;
      throw new Error(`No ${pattern} in:\n${this.output}`);
    });
    if (!match) throw new Error(`It ended without printing ${pattern}:\n${this.output}`);
    return match[1];
  }

  /** Its exit status; null when the signal killed it. */
  async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    this.child.kill(signal);
    await this.closed;
    return this.child.exitCode;
  }
}
