import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { type AlarmKind, type AlarmView, isoTime } from '@sunkeel/contracts';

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

/** An alarm as REST, the live feed and the webhook give it. */
export function alarmView(row: AlarmRow): AlarmView {
  return {
    ...row,
    raisedAt: isoTime(row.raisedAt),
    clearedAt: row.clearedAt && isoTime(row.clearedAt),
    acknowledgedAt: row.acknowledgedAt && isoTime(row.acknowledgedAt),
  };
}
