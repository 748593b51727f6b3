import { Column, Entity, PrimaryGeneratedColumn, JoinColumn, ManyToOne } from 'typeorm';
import { type AuditView, isoTime } from '@sunkeel/contracts';
import { CommandRow, commandView } from '../commands/command.entity.js';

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

export function auditView(row: AuditRow): AuditView {
  const { id, actor, action, feeder, der, reason, detail } = row;
  const command = row.command && commandView(row.command);
  return { id, time: isoTime(row.time), actor, action, feeder, der, reason, detail, command };
}
