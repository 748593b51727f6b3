import { Column, Entity, PrimaryColumn } from 'typeorm';
import {
  type EventCause,
  type EventDirection,
  type EventView,
  isoTime,
  type Policy,
} from '@sunkeel/contracts';

@Entity('events')
export class EventRow {
  @PrimaryColumn('text') id!: string;
  @Column('text') feeder!: string;
  @Column('text') zone!: string;
  @Column('text') policy!: Policy;
  @Column('timestamptz') time!: Date;
  @Column('timestamptz') startAt!: Date;
  @Column('timestamptz') peakAt!: Date;
  @Column('timestamptz', { nullable: true }) endAt!: Date | null;
  @Column('timestamptz') detectedAt!: Date;
  /** The end of the report that last revised it. An earlier report cannot overwrite a later one. */
  @Column('timestamptz') revisedAt!: Date;
  @Column('float8') score!: number;
  @Column('float8', { nullable: true }) sizeKw!: number | null;
  @Column('text', { nullable: true }) direction!: EventDirection | null;
  @Column('text') cause!: EventCause;
}

export function eventView(row: EventRow): EventView {
  return {
    id: row.id,
    feeder: row.feeder,
    zone: row.zone,
    policy: row.policy,
    time: isoTime(row.time),
    start: isoTime(row.startAt),
    peak: isoTime(row.peakAt),
    end: row.endAt && isoTime(row.endAt),
    detectedAt: isoTime(row.detectedAt),
    score: row.score,
    sizeKw: row.sizeKw,
    direction: row.direction,
    cause: row.cause,
  };
}
