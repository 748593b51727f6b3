import type { EntityManager } from 'typeorm';
import { commandId, type ZoneConfig } from '@sunkeel/contracts';
import { audit, CommandRow } from '@sunkeel/platform/record';
import type { Intent } from './intents.js';

/** A statement takes at most 65,535 parameters. */
const ROWS_PER_INSERT = 1000;

interface Change {
  previousWindowSeconds: number;
  decidedAtMs: number;
}

type Draft = Omit<
  CommandRow,
  | 'id'
  | 'sequence'
  | 'serial'
  | 'expiresAt'
  | 'acknowledgedAt'
  | 'appliedWindowSeconds'
  | 'refusal'
  | 'detail'
>;

export type WrittenCommand = Draft & Pick<CommandRow, 'id' | 'sequence'>;

/** Gathers the commands of a feeder's turn, and writes them together at its end. */
export class CommandBook {
  private readonly drafts: Draft[] = [];
  private readonly retired = new Set<string>();

  constructor(
    private readonly feeder: string,
    private readonly nowMs: number,
    /** By the DER's id. It is kept up to date. */
    readonly inForce: Map<string, Draft>,
  ) {}

  /** A pending command takes the place of the one in force. Its lease starts when it is sent. */
  add(zone: ZoneConfig, intent: Intent, { previousWindowSeconds, decidedAtMs }: Change): void {
    const draft = {
      ...intent,
      feeder: this.feeder,
      zone: zone.id,
      der: zone.der.id,
      previousWindowSeconds,
      decidedAt: new Date(decidedAtMs),
      issuedAt: new Date(this.nowMs),
      renewal: 0,
      inForce: intent.status === 'pending',
    };
    this.drafts.push(draft);
    if (!draft.inForce) return;
    this.retire(draft.der);
    this.inForce.set(draft.der, draft);
  }

  /** Ends the publishing and renewing of the DER's command. */
  retire(der: string): void {
    const command = this.inForce.get(der);
    if (!command) return;
    this.inForce.delete(der);
    this.retired.add(der);
    command.inForce = false;
    if (command.status === 'pending') command.status = 'superseded';
  }

  /** Call it in the transaction that holds the feeder's lock. */
  async write(transaction: EntityManager): Promise<WrittenCommand[]> {
    if (this.retired.size + this.drafts.length === 0) return [];
    const latest = await transaction.query<{ der: string; sequence: number | null }[]>(
      `WITH retired AS (
         UPDATE commands SET in_force = false,
           status = CASE status WHEN 'pending' THEN 'superseded' ELSE status END
         WHERE der = ANY ($1) AND in_force)
       SELECT id AS der, (SELECT max(sequence) FROM commands WHERE der = ders.id) AS sequence
       FROM unnest($2::text[]) AS ders (id)`,
      [[...this.retired], [...new Set(this.drafts.map(({ der }) => der))]],
    );
    const sequences = new Map(latest.map(({ der, sequence }) => [der, sequence ?? 0]));
    const rows = this.drafts.map((draft) => {
      const sequence = sequences.get(draft.der)! + 1;
      sequences.set(draft.der, sequence);
      return { ...draft, sequence, id: commandId(draft.der, sequence) };
    });
    for (let n = 0; n < rows.length; n += ROWS_PER_INSERT)
      await insert(transaction, rows.slice(n, n + ROWS_PER_INSERT));
    return rows;
  }
}

async function insert(transaction: EntityManager, rows: WrittenCommand[]): Promise<void> {
  await transaction.insert(CommandRow, rows);
  await audit(
    transaction,
    ...rows.map(({ issuedAt: time, actor, feeder, der, reason, id }) => ({
      time,
      actor,
      action: 'command',
      feeder,
      der,
      reason: reason.text,
      commandId: id,
    })),
  );
}
