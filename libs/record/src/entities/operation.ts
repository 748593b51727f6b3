import {
  Column,
  Entity,
  JoinColumn,
  ManyToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import type { AlarmKind, Order, Role, StandingMode } from '@sunkeel/contracts';
import { CommandRow } from './control.js';

/** Kept apart from the site file, so that neither a restart nor a new file undoes an order. */
@Entity('orders')
export class OrderRow implements Order {
  @PrimaryColumn('text') scope!: Order['scope'];
  @PrimaryColumn('text') target!: string;
  @PrimaryColumn('text') kind!: Order['kind'];
  @Column('text', { nullable: true }) mode!: StandingMode | null;
  @Column('int', { nullable: true }) windowSeconds!: number | null;
  @Column('timestamptz', { nullable: true }) untilAt!: Date | null;
  @Column('text') actor!: string;
  @Column('text') reason!: string;
}

@Entity('audit')
export class AuditRow {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'ALWAYS' }) id!: string;
  @Column('timestamptz') time!: Date;
  @Column('text') actor!: string;
  @Column('text') action!: string;
  @Column('text', { nullable: true }) feeder!: string | null;
  @Column('text', { nullable: true }) der!: string | null;
  @Column('text') reason!: string;
  @Column('jsonb') detail!: Record<string, string | number>;
  @Column('text', { nullable: true }) commandId!: string | null;

  @ManyToOne(() => CommandRow, { nullable: true })
  @JoinColumn({ name: 'command_id' })
  command!: CommandRow | null;
}

@Entity('alarms')
export class AlarmRow {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'ALWAYS' }) id!: string;
  @Column('text') kind!: AlarmKind;
  @Column('text') feeder!: string;
  @Column('text') subject!: string;
  @Column('text') text!: string;
  @Column('timestamptz') raisedAt!: Date;
  @Column('timestamptz', { nullable: true }) clearedAt!: Date | null;
  @Column('timestamptz', { nullable: true }) acknowledgedAt!: Date | null;
  @Column('text', { nullable: true }) acknowledgedBy!: string | null;
}

@Entity('tokens')
export class TokenRow {
  /** SHA-256. A token is long and random, so a slow hash would add nothing. */
  @PrimaryColumn('text') hash!: string;
  @Column('text') name!: string;
  @Column('text') role!: Role;
  @Column('timestamptz') createdAt!: Date;
  @Column('timestamptz', { nullable: true }) revokedAt!: Date | null;
}
