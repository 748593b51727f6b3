import { Column, Entity, PrimaryColumn } from 'typeorm';
import { type Order, type StandingMode } from '@sunkeel/contracts';

/** Kept apart from the site file, so that neither a restart nor a new file undoes an order. */
@Entity('orders')
export class OrderRow implements Order {
  @PrimaryColumn('text') scope!: Order['scope'];
  @PrimaryColumn('text') target!: string;
  @PrimaryColumn('text') kind!: Order['kind'];
  @Column('text', { nullable: true }) mode!: StandingMode | null;
  @Column('int', { nullable: true }) windowSeconds!: number | null;
  @Column('timestamptz', { nullable: true }) untilAt!: Date | null;
  @Column('boolean', { nullable: true }) rampOut?: boolean | null;
  @Column('text') actor!: string;
  @Column('text') reason!: string;
}
