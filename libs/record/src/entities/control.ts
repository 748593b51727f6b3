import { Column, Entity, PrimaryColumn } from 'typeorm';
import type {
  CommandAction,
  CommandStatus,
  Mode,
  Policy,
  Reason,
  Refusal,
} from '@sunkeel/contracts';

/** Every decision and order updates this row, which makes them one at a time for a feeder. */
@Entity('feeder_states')
export class FeederStateRow {
  @PrimaryColumn('text') feeder!: string;
  @Column('timestamptz', { nullable: true }) decidedThrough!: Date | null;
  /** The policy that `state` belongs to. */
  @Column('text', { nullable: true }) policy!: Policy | null;
  @Column('json', { nullable: true }) state!: object | null;
  /** Each DER's mode when the controller last looked. */
  @Column('jsonb') modes!: Record<string, Mode>;
  /** Nothing is sent for the feeder until the controller has seen the operator's change. */
  @Column('boolean') ordersChanged!: boolean;
}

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
  @Column('text', { nullable: true }) limitedBy!: string | null;
  @Column('jsonb') reason!: Reason;
  @Column('text') actor!: string;
  @Column('text', { array: true }) events!: string[];
  @Column('text') status!: CommandStatus;
  @Column('timestamptz') decidedAt!: Date;
  @Column('timestamptz') issuedAt!: Date;
  @Column('timestamptz', { nullable: true }) expiresAt!: Date | null;
  @Column('int') renewal!: number;
  /** The one command of its DER that is being published or renewed. */
  @Column('boolean') inForce!: boolean;
  @Column('timestamptz', { nullable: true }) acknowledgedAt!: Date | null;
  @Column('int', { nullable: true }) appliedWindowSeconds!: number | null;
  @Column('text', { nullable: true }) refusal!: Refusal | null;
  @Column('text', { nullable: true }) detail!: string | null;
}
