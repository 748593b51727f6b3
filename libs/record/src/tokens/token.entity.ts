import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Role } from '@sunkeel/contracts';

@Entity('tokens')
export class TokenRow {
  /** SHA-256. A token is long and random, so a slow hash would add nothing. */
  @PrimaryColumn('text') hash!: string;
  @Column('text') name!: string;
  @Column('text') role!: Role;
  @Column('timestamptz') createdAt!: Date;
  @Column('timestamptz', { nullable: true }) revokedAt!: Date | null;
}
