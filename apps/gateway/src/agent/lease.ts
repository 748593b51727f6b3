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
    const expired = this.remainingMs(command) <= 0;
    const stop = command.action === 'stop';
    if (!this.current) return expired && !stop ? 'expired' : null;
    const { command: held, stoppedAt } = this.current;
    const rank = command.sequence - held.sequence || command.renewal - held.renewal;
    // A centre that was restored from a backup uses its numbers again.
    const same = rank === 0 && command.id === held.id && command.issuedAt === held.issuedAt;
    // A newer stop is taken whatever this machine's clock says.
    if (stop && same) return 'repeated';
    if (stop && (rank > 0 || Date.parse(command.issuedAt) > Date.parse(held.issuedAt))) return null;
    if (expired) return 'expired';
    if (stoppedAt !== null && !stop && command.release !== undefined) {
      if (!command.release) return 'unable';
      return command.sequence > held.sequence ? null : 'older';
    }
    if (!this.lapsed && rank <= 0) return same ? 'repeated' : 'older';
    // Its lease has been served; it looks unexpired only because the wall clock was set back.
    if (same && command.expiresAt === held.expiresAt) return 'expired';
    // A centre of version 0.1 does not send `release`. It releases with any later command.
    if (stoppedAt !== null && !stop) {
      const laterMs = Date.parse(command.issuedAt) - Date.parse(stoppedAt);
      if ((laterMs || rank) <= 0) return 'older';
    }
    return null;
  }

  take(command: CommandMessage): void {
    const before = this.current?.stoppedAt ?? command.issuedAt;
    const latest = Date.parse(before) > Date.parse(command.issuedAt) ? before : command.issuedAt;
    // A stop may come without limits, from a centre that no longer knows the DER.
    const limits = command.limits ?? this.current?.command.limits;
    this.current =
      command.action === 'stop'
        ? { command: { ...command, ...(limits && { limits }) }, stoppedAt: latest }
        : { command, stoppedAt: null };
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
