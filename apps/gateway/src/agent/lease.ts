import type { CommandMessage, Refusal } from '@sunkeel/contracts';

export interface TimeSource {
  /** Unix milliseconds, which may step. */
  nowMs(): number;
  /** Milliseconds from any origin, which never step. */
  steadyMs(): number;
}

/** What a lease needs to go on after a restart. */
export interface HeldCommand {
  command: CommandMessage;
  /** When the stop in force was issued; the latest, if there were several. */
  stoppedAt: string | null;
}

/** The command in force, and which commands may replace it. */
export class Lease {
  private endsAtSteadyMs = -Infinity;

  constructor(
    private readonly time: TimeSource,
    private current: HeldCommand | null = null,
  ) {
    if (current) this.start(current.command);
  }

  get held(): HeldCommand | null {
    return this.current;
  }

  get lapsed(): boolean {
    return this.time.steadyMs() >= this.endsAtSteadyMs;
  }

  /** Null when the command may be taken. */
  refusalOf(command: CommandMessage): Refusal | null {
    if (this.remainingMs(command) <= 0) return 'expired';
    if (!this.current) return null;
    const { command: held, stoppedAt } = this.current;
    const rank = command.sequence - held.sequence || command.renewal - held.renewal;
    // A centre that was restored from a backup uses its numbers again.
    const same = rank === 0 && command.id === held.id && command.issuedAt === held.issuedAt;
    if (!this.lapsed && rank <= 0) return same ? 'repeated' : 'older';
    // Its lease has been served; it looks unexpired only because the wall clock was set back.
    if (same && command.expiresAt === held.expiresAt) return 'expired';
    if (stoppedAt !== null && command.action !== 'stop') {
      const laterMs = Date.parse(command.issuedAt) - Date.parse(stoppedAt);
      if ((laterMs || rank) <= 0) return 'older';
    }
    return null;
  }

  take(command: CommandMessage): void {
    const before = this.current?.stoppedAt ?? command.issuedAt;
    const latest = Date.parse(before) > Date.parse(command.issuedAt) ? before : command.issuedAt;
    this.current = { command, stoppedAt: command.action === 'stop' ? latest : null };
    this.start(command);
  }

  private start(command: CommandMessage): void {
    this.endsAtSteadyMs = this.time.steadyMs() + this.remainingMs(command);
  }

  /** Never more than the command's whole lifetime, however far behind this clock is. */
  private remainingMs({ issuedAt, expiresAt }: CommandMessage): number {
    return Date.parse(expiresAt) - Math.max(this.time.nowMs(), Date.parse(issuedAt));
  }
}
