import { Column, Entity, PrimaryColumn } from 'typeorm';
import type {
  EventCause,
  EventDirection,
  Policy,
  Similarity,
  ZoneIntervalFeatures,
  ZoneTrace,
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
  /** The end of the report that last told of it. An earlier report cannot overwrite a later one. */
  @Column('timestamptz') revisedAt!: Date;
  @Column('float8') score!: number;
  @Column('float8', { nullable: true }) sizeKw!: number | null;
  @Column('text', { nullable: true }) direction!: EventDirection | null;
  @Column('text') cause!: EventCause;
}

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

/** A relay's or SCADA system's word that something other than the weather was at work. */
@Entity('grid_alarms')
export class GridAlarmRow {
  @PrimaryColumn('text') id!: string;
  @Column('text') feeder!: string;
  @Column('text', { nullable: true }) zone!: string | null;
  @Column('timestamptz') startAt!: Date;
  @Column('timestamptz') endAt!: Date;
  @Column('text') source!: string;
  @Column('text') text!: string;
}

/** A detector's state on an interval boundary, from which stored samples rebuild the rest. */
@Entity('detector_checkpoints')
export class CheckpointRow {
  @PrimaryColumn('text') feeder!: string;
  @PrimaryColumn('timestamptz') time!: Date;
  /** A digest of the settings. State made under other settings is not resumed. */
  @Column('text') settings!: string;
  @Column('json', { nullable: true }) state!: object | null;
}
