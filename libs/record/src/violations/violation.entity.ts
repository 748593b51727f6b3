import { Column, Entity, PrimaryColumn } from 'typeorm';
import { excessOf } from '@sunkeel/compliance';
import { isoTime, type ViolationCause, type ViolationView } from '@sunkeel/contracts';

@Entity('violations')
export class ViolationRow {
  @PrimaryColumn('text') id!: string;
  @Column('text') feeder!: string;
  @Column('text', { nullable: true }) zone!: string | null;
  @Column('text') rule!: string;
  @Column('text') kind!: string;
  @Column('text', { nullable: true }) excess!: string | null;
  @Column('timestamptz') startAt!: Date;
  /** The end of its latest sample over the limit. */
  @Column('timestamptz') throughAt!: Date;
  @Column('boolean') open!: boolean;
  @Column('float8') seconds!: number;
  @Column('float8') worstRampKw!: number;
  @Column('float8') limitKw!: number;
  @Column('text') direction!: ViolationView['direction'];
  @Column('text') cause!: ViolationCause;
}

export function violationView(row: ViolationRow): ViolationView {
  const { id, feeder, zone, rule, kind, seconds, worstRampKw, limitKw, direction, cause } = row;
  const [start, end] = [isoTime(row.startAt), row.open ? null : isoTime(row.throughAt)];
  const text = excessOf(row);
  return {
    id,
    feeder,
    zone,
    rule,
    kind,
    text,
    start,
    end,
    seconds,
    worstRampKw,
    limitKw,
    direction,
    cause,
  };
}
