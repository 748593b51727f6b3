import { commandId, type DerZone, type Refusal } from '@sunkeel/contracts';
import type { Intent } from './intents.js';

interface Change {
  previousWindowSeconds: number;
  decidedAtMs: number;
}

export interface HeldCommand extends Pick<Intent, 'action' | 'windowSeconds' | 'status' | 'letGo'> {
  sequence: number;
  issuedAt: Date | string;
  release: boolean;
  refusal?: Refusal | null;
  inForce?: boolean;
}

/** What a cycle needs to know of a DER's earlier commands. */
export interface DerCommands {
  /** The highest so far; 0 before the first. */
  sequence: number;
  inForce: HeldCommand | null;
  /** A person has released it, and its gateway has not yet been seen without the stop. */
  released: boolean;
}

export interface NewCommand extends Intent {
  id: string;
  sequence: number;
  feeder: string;
  zone: string;
  der: string;
  release: boolean;
  previousWindowSeconds: number;
  decidedAt: Date;
  issuedAt: Date;
  inForce: boolean;
  /** Set when it is sent straight after its cycle. Otherwise the outbox starts its lease. */
  expiresAt?: Date;
}

/** Numbers and gathers the commands of one control cycle. */
export class CommandBook {
  readonly commands: NewCommand[] = [];
  /** The DERs whose stored command is no longer in force. */
  readonly retired = new Set<string>();

  constructor(
    private readonly feeder: string,
    private readonly nowMs: number,
    /** By the DER's id. It is kept up to date. */
    private readonly ders: ReadonlyMap<string, DerCommands>,
    /** The sequence that a DER's gateway says it holds. */
    private readonly heldSequence: (der: string) => number,
  ) {}

  /** A pending command takes the place of the one in force. */
  add(zone: DerZone, intent: Intent, { previousWindowSeconds, decidedAtMs }: Change): void {
    const der = zone.der.id;
    const record = this.ders.get(der)!;
    const sequence = (record.sequence = 1 + Math.max(record.sequence, this.heldSequence(der)));
    const inForce = intent.status === 'pending';
    // A gateway of version 0.1 ends a stop only for a command issued after it, even if the clock stepped back.
    const stoppedAtMs =
      inForce && record.inForce?.action === 'stop'
        ? new Date(record.inForce.issuedAt).getTime()
        : 0;
    const command = {
      ...intent,
      id: commandId(der, sequence),
      sequence,
      feeder: this.feeder,
      zone: zone.id,
      der,
      release: record.released && intent.action !== 'stop',
      previousWindowSeconds,
      decidedAt: new Date(decidedAtMs),
      issuedAt: new Date(Math.max(this.nowMs, stoppedAtMs)),
      inForce,
    };
    this.commands.push(command);
    if (!inForce) return;
    this.retire(der);
    record.inForce = command;
  }

  /** Ends the publishing and renewing of the DER's command. */
  retire(der: string): void {
    const record = this.ders.get(der)!;
    const command = record.inForce;
    if (!command) return;
    record.inForce = null;
    this.retired.add(der);
    command.inForce = false;
    if (command.status === 'pending') command.status = 'superseded';
  }
}
