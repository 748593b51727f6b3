import { Column, Entity, PrimaryColumn } from 'typeorm';
import { type Estimate, type Mode, type Policy } from '@sunkeel/contracts';

/** Every decision and order updates this row, which makes them one at a time for a feeder. */
@Entity('feeder_states')
export class FeederStateRow {
  @PrimaryColumn('text') feeder!: string;
  @Column('timestamptz', { nullable: true }) decidedThrough!: Date | null;
  /** The policy that `state` belongs to. */
  @Column('text', { nullable: true }) policy!: Policy | null;
  @Column('json', { nullable: true }) state!: object | null;
  /** Each DER's mode when the controller last looked. */
  @Column('jsonb') modes!: Record<string, Mode>;
  /** Nothing is sent for the feeder until the controller has seen the operator's change. */
  @Column('boolean') ordersChanged!: boolean;
}

/** An estimate that the controller has yet to apply. Each starts where the one before it ended. */
@Entity('control_inputs')
export class ControlInputRow {
  @PrimaryColumn('text') feeder!: string;
  @PrimaryColumn('timestamptz') afterAt!: Date;
  @PrimaryColumn('timestamptz') throughAt!: Date;
  @Column('json') estimate!: Estimate;
}
