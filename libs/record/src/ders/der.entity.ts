import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Every DER that a site file has had, where it last was. */
@Entity('ders')
export class DerRow {
  @PrimaryColumn('text') id!: string;
  @Column('text') feeder!: string;
  @Column('text') zone!: string;
  @Column('boolean') inSite!: boolean;
  /** A person has released it, and its gateway has not yet been seen without the stop. */
  @Column('boolean') released!: boolean;
}
