import { commandId, type DerZone } from '@sunkeel/contracts';
import type { HeldCommand, Intent } from './intents.js';

interface Change {
  previousWindowSeconds: number;
  decidedAtMs: number;
}

/** What a cycle needs to know of a DER's earlier commands. */
export interface DerCommands {
  /** The highest so far; 0 before the first. */
  sequence: number;
  inForce: (HeldCommand & { inForce?: boolean }) | null;
}

export interface NewCommand extends Intent {
  id: string;
  sequence: number;
  feeder: string;
  zone: string;
  der: string;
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
  ) {}

  inForce(der: string): HeldCommand | undefined {
    return this.ders.get(der)!.inForce ?? undefined;
  }

  /** A pending command takes the place of the one in force. */
  add(zone: DerZone, intent: Intent, { previousWindowSeconds, decidedAtMs }: Change): void {
    const der = zone.der.id;
    const record = this.ders.get(der)!;
    const sequence = ++record.sequence;
    const command = {
      ...intent,
      id: commandId(der, sequence),
      sequence,
      feeder: this.feeder,
      zone: zone.id,
      der,
      previousWindowSeconds,
      decidedAt: new Date(decidedAtMs),
      issuedAt: new Date(this.nowMs),
      inForce: intent.status === 'pending',
    };
    this.commands.push(command);
    if (!command.inForce) return;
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
