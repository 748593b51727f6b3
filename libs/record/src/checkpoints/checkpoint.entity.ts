import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A detector's state on an interval boundary, from which stored samples rebuild the rest. */
@Entity('detector_checkpoints')
export class CheckpointRow {
  @PrimaryColumn('text') feeder!: string;
  @PrimaryColumn('timestamptz') time!: Date;
  /** A digest of the settings. State made under other settings is not resumed. */
  @Column('text') settings!: string;
  @Column('json', { nullable: true }) state!: object | null;
}
