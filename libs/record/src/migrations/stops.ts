import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Where each DER was, so that its stop can follow it, and whether a person has released it. */
export class Stops1797811200001 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE ders (
        id text PRIMARY KEY,
        feeder text NOT NULL,
        zone text NOT NULL,
        in_site boolean NOT NULL DEFAULT true,
        released boolean NOT NULL DEFAULT false
      );
      ALTER TABLE commands ADD COLUMN release boolean NOT NULL DEFAULT false, ADD COLUMN let_go text;
      ALTER TABLE orders ADD COLUMN ramp_out boolean;

      -- A DER whose last command was a stop, and that has no stop order, was released into shadow.
      INSERT INTO ders (id, feeder, zone, released)
      SELECT DISTINCT ON (der) der, feeder, zone, action = 'stop' AND NOT EXISTS (
          SELECT FROM orders WHERE kind = 'stop'
            AND (scope = 'der' AND target = c.der OR scope = 'feeder' AND target = c.feeder))
      FROM commands c WHERE status NOT IN ('shadow', 'overridden') ORDER BY der, sequence DESC;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE ders;
      ALTER TABLE commands DROP COLUMN release, DROP COLUMN let_go;
      ALTER TABLE orders DROP COLUMN ramp_out;
    `);
  }
}
