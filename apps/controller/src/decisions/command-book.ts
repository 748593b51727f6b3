import type { EntityManager } from 'typeorm';
import { commandId, type FeederConfig, type ZoneConfig } from '@sunkeel/contracts';
import { audit, CommandRow, commandsInForce } from '@sunkeel/platform/record';
import type { Intent } from './intents.js';

/** Writes a feeder's commands, inside the transaction that holds the feeder's lock. */
export class CommandBook {
  readonly written: CommandRow[] = [];

  private constructor(
    private readonly transaction: EntityManager,
    private readonly feeder: FeederConfig,
    private readonly nowMs: number,
    readonly inForce: Map<string, CommandRow>,
  ) {}

  static async open(
    transaction: EntityManager,
    feeder: FeederConfig,
    nowMs: number,
  ): Promise<CommandBook> {
    return new CommandBook(
      transaction,
      feeder,
      nowMs,
      await commandsInForce(transaction, [feeder]),
    );
  }

  /** A pending command takes the place of the one in force. Its lease starts when it is sent. */
  async write(
    zone: ZoneConfig,
    intent: Intent,
    change: { previousWindowSeconds: number; decidedAtMs: number },
  ): Promise<void> {
    const der = zone.der.id;
    const inForce = intent.status === 'pending';
    if (inForce) await this.retire(der);
    const sequence = ((await this.transaction.maximum(CommandRow, 'sequence', { der })) ?? 0) + 1;
    const row = this.transaction.create(CommandRow, {
      ...intent,
      id: commandId(der, sequence),
      feeder: this.feeder.id,
      zone: zone.id,
      der,
      sequence,
      previousWindowSeconds: change.previousWindowSeconds,
      decidedAt: new Date(change.decidedAtMs),
      issuedAt: new Date(this.nowMs),
      renewal: 0,
      inForce,
    });
    await this.transaction.insert(CommandRow, row);
    await audit(this.transaction, {
      time: row.issuedAt,
      actor: row.actor,
      action: 'command',
      feeder: row.feeder,
      der,
      reason: row.reason.text,
      commandId: row.id,
    });
    if (inForce) this.inForce.set(der, row);
    this.written.push(row);
  }

  /** Ends the publishing and renewing of the DER's command. */
  async retire(der: string): Promise<void> {
    if (!this.inForce.delete(der)) return;
    await this.transaction.query(
      `UPDATE commands SET in_force = false,
         status = CASE status WHEN 'pending' THEN 'superseded' ELSE status END
       WHERE der = $1 AND in_force`,
      [der],
    );
  }
}
