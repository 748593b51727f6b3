import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Samples1797724800000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE zones (
        key integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        feeder text NOT NULL,
        zone text NOT NULL,
        UNIQUE (feeder, zone)
      );
      CREATE TABLE samples (
        time timestamptz NOT NULL,
        zone_key integer NOT NULL,
        p_w integer,
        q_var integer,
        battery_w integer,
        pv_w integer,
        window_seconds integer,
        soc_permyriad smallint,
        quality smallint NOT NULL,
        PRIMARY KEY (zone_key, time)
      );
      CREATE TABLE sample_blocks (
        start_at timestamptz NOT NULL,
        zone_key integer NOT NULL,
        data bytea NOT NULL,
        PRIMARY KEY (zone_key, start_at)
      );
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE sample_blocks, samples, zones');
  }
}
