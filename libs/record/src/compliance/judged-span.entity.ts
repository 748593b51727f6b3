import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Violation } from '@sunkeel/compliance';

/**
 * A time whose quarter hours are stored. `present` follows the samples. `past` works through those
 * that were there before it began, so that an upgrade's old samples delay no alarm.
 */
@Entity('judged_spans')
export class JudgedSpanRow {
  @PrimaryColumn('text') feeder!: string;
  @PrimaryColumn('text') part!: 'past' | 'present';
  @Column('timestamptz') startAt!: Date;
  @Column('timestamptz') throughAt!: Date;
  /** Where `past` will end. */
  @Column('timestamptz', { nullable: true }) untilAt!: Date | null;
  /** As they stood at `throughAt`. */
  @Column('json') openViolations!: Violation[];
}
