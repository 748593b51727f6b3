import { Column, Entity, PrimaryColumn } from 'typeorm';
import {
  type IntervalView,
  isoTime,
  type Policy,
  type Similarity,
  type ZoneIntervalFeatures,
  type ZoneTrace,
} from '@sunkeel/contracts';

@Entity('intervals')
export class IntervalRow {
  @PrimaryColumn('text') feeder!: string;
  @PrimaryColumn('timestamptz') startAt!: Date;
  @Column('timestamptz') endAt!: Date;
  @Column('text') policy!: Policy;
  @Column('float8') reportingSeconds!: number;
  @Column('jsonb') zones!: ZoneIntervalFeatures[];
  @Column('jsonb') similarity!: Similarity[];
  @Column('jsonb', { select: false }) traces!: ZoneTrace[];
}

export function intervalView(row: IntervalRow): IntervalView {
  const { feeder, policy, startAt, endAt, zones, similarity } = row;
  return { feeder, policy, start: isoTime(startAt), end: isoTime(endAt), zones, similarity };
}
