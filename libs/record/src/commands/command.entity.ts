import { Column, Entity, PrimaryColumn } from 'typeorm';
import {
  type CommandAction,
  type CommandMessage,
  type CommandStatus,
  type CommandView,
  type DecisionReason,
  isoTime,
  type Refusal,
  type WindowLimit,
} from '@sunkeel/contracts';

/** The history of decisions, and the outbox from which those in force are published. */
@Entity('commands')
export class CommandRow {
  @PrimaryColumn('text') id!: string;
  @Column('text') feeder!: string;
  @Column('text') zone!: string;
  @Column('text') der!: string;
  @Column('int') sequence!: number;
  /** The order of insertion, which breaks ties in time. */
  @Column({ type: 'bigint', insert: false, update: false }) serial!: string;
  @Column('text') action!: CommandAction;
  @Column('int') windowSeconds!: number;
  @Column('int') previousWindowSeconds!: number;
  @Column('float8') askedSeconds!: number;
  @Column('text', { nullable: true }) limitedBy!: WindowLimit | null;
  /** It tells a gateway that holds a stop that a person has released it. */
  @Column('boolean') release?: boolean;
  @Column('text', { nullable: true }) letGo?: CommandMessage['letGo'] | null;
  @Column('jsonb') reason!: DecisionReason;
  @Column('text') actor!: string;
  @Column('text', { array: true }) events!: string[];
  @Column('text') status!: CommandStatus;
  @Column('timestamptz') decidedAt!: Date;
  @Column('timestamptz') issuedAt!: Date;
  @Column('timestamptz', { nullable: true }) expiresAt!: Date | null;
  @Column('int') renewal!: number;
  /** The one command of its DER that is being published or renewed. */
  @Column('boolean') inForce!: boolean;
  /** When it is next published, by the database's clock. */
  @Column('timestamptz', { select: false }) sendAt?: Date;
  @Column('timestamptz', { nullable: true }) acknowledgedAt!: Date | null;
  @Column('int', { nullable: true }) appliedWindowSeconds!: number | null;
  @Column('text', { nullable: true }) refusal!: Refusal | null;
  @Column('text', { nullable: true }) detail!: string | null;
}

export function commandView(row: CommandRow): CommandView {
  return {
    id: row.id,
    feeder: row.feeder,
    zone: row.zone,
    der: row.der,
    sequence: row.sequence,
    action: row.action,
    windowSeconds: row.windowSeconds,
    previousWindowSeconds: row.previousWindowSeconds,
    askedSeconds: row.askedSeconds,
    limitedBy: row.limitedBy,
    reason: row.reason,
    actor: row.actor,
    events: row.events,
    status: row.status,
    decidedAt: isoTime(row.decidedAt),
    issuedAt: isoTime(row.issuedAt),
    expiresAt: row.expiresAt && isoTime(row.expiresAt),
    acknowledgedAt: row.acknowledgedAt && isoTime(row.acknowledgedAt),
    appliedWindowSeconds: row.appliedWindowSeconds,
    refusal: row.refusal,
    detail: row.detail,
  };
}
