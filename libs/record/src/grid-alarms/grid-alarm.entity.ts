import { Column, Entity, PrimaryColumn } from 'typeorm';
import { type GridAlarmView, isoTime } from '@sunkeel/contracts';

/** A relay or SCADA alarm: during its span, events are not the weather's. */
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

export function gridAlarmView({ startAt, endAt, ...alarm }: GridAlarmRow): GridAlarmView {
  return { ...alarm, start: isoTime(startAt), end: isoTime(endAt) };
}
