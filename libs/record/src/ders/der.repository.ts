import { Injectable } from '@nestjs/common';
import { Any, DataSource, type EntityManager } from 'typeorm';
import { type FeederConfig, hasDer } from '@sunkeel/contracts';
import { DerRow } from './der.entity.js';

@Injectable()
export class DerRepository {
  constructor(private readonly source: DataSource) {}

  find(id: string): Promise<DerRow | null> {
    return this.source.manager.findOneBy(DerRow, { id });
  }

  /** Those of the site file that the controller last started with. */
  inSite(manager: EntityManager): Promise<DerRow[]> {
    return manager.findBy(DerRow, { inSite: true });
  }

  /** Adds the DERs of the feeder that are new, and leaves the others where they were. */
  async add(transaction: EntityManager, feeder: FeederConfig): Promise<void> {
    await transaction
      .createQueryBuilder()
      .insert()
      .into(DerRow)
      .values(rowsOf(feeder))
      .orIgnore()
      .execute();
  }

  /** Makes the table agree with a site file. */
  async place(transaction: EntityManager, feeders: readonly FeederConfig[]): Promise<void> {
    await transaction.update(DerRow, { inSite: true }, { inSite: false });
    for (const feeder of feeders) await transaction.upsert(DerRow, rowsOf(feeder), ['id']);
  }

  async setReleased(
    transaction: EntityManager,
    ders: readonly string[],
    released: boolean,
  ): Promise<void> {
    if (ders.length > 0) await transaction.update(DerRow, { id: Any(ders) }, { released });
  }
}

function rowsOf({ id: feeder, zones }: FeederConfig): Omit<DerRow, 'released'>[] {
  return zones
    .filter(hasDer)
    .map(({ id: zone, der }) => ({ id: der.id, feeder, zone, inSite: true }));
}
