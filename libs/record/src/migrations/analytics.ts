import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Analytics1797724800004 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE phasor_blocks (
        second bigint NOT NULL,
        frames smallint NOT NULL,
        terminal text COLLATE "C" NOT NULL,
        data bytea NOT NULL,
        PRIMARY KEY (terminal, second)
      );
      CREATE INDEX phasor_blocks_by_age ON phasor_blocks (second);

      CREATE TABLE watches (
        id text PRIMARY KEY,
        settings text NOT NULL,
        through_at timestamptz NOT NULL,
        idle boolean NOT NULL,
        state json
      );

      CREATE TABLE findings (
        id text COLLATE "C" PRIMARY KEY,
        feeder text NOT NULL,
        watch text NOT NULL,
        method text NOT NULL,
        kind text NOT NULL,
        channel text NOT NULL,
        start_at timestamptz NOT NULL,
        end_at timestamptz,
        detected_at timestamptz NOT NULL,
        revised_at timestamptz NOT NULL,
        summary text NOT NULL,
        details jsonb NOT NULL,
        evidence json NOT NULL
      );
      CREATE INDEX findings_by_time ON findings (start_at, id);
      CREATE INDEX findings_by_feeder ON findings (feeder, start_at, id);
      CREATE INDEX findings_by_method ON findings (method, start_at, id);
      CREATE INDEX findings_lasting ON findings (watch) WHERE end_at IS NULL;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE findings, watches, phasor_blocks');
  }
}
