import type { MigrationInterface, QueryRunner } from 'typeorm';

export class History1797724800001 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE events (
        id text COLLATE "C" PRIMARY KEY,
        feeder text NOT NULL,
        zone text NOT NULL,
        policy text NOT NULL,
        time timestamptz NOT NULL,
        start_at timestamptz NOT NULL,
        peak_at timestamptz NOT NULL,
        end_at timestamptz,
        detected_at timestamptz NOT NULL,
        revised_at timestamptz NOT NULL,
        score double precision NOT NULL,
        size_kw double precision,
        direction text,
        cause text NOT NULL
      );
      -- The columns after the time let a filter pass over rows without reading the table.
      CREATE INDEX events_by_time ON events (time, score);
      CREATE INDEX events_by_feeder ON events (feeder, time, zone, cause, score);
      CREATE INDEX events_by_zone ON events (zone, time, feeder, cause, score);
      CREATE INDEX events_by_cause ON events (cause, time, score);
      CREATE INDEX events_by_score ON events (score, time, cause, feeder);
      CREATE INDEX events_open ON events (feeder) WHERE end_at IS NULL;

      CREATE TABLE intervals (
        feeder text COLLATE "C" NOT NULL,
        start_at timestamptz NOT NULL,
        end_at timestamptz NOT NULL,
        policy text NOT NULL,
        reporting_seconds double precision NOT NULL,
        zones jsonb NOT NULL,
        similarity jsonb NOT NULL,
        traces jsonb NOT NULL,
        PRIMARY KEY (feeder, start_at)
      );
      CREATE INDEX intervals_by_time ON intervals (start_at, feeder);

      CREATE TABLE grid_alarms (
        id text COLLATE "C" PRIMARY KEY,
        feeder text NOT NULL,
        zone text,
        start_at timestamptz NOT NULL,
        end_at timestamptz NOT NULL,
        source text NOT NULL,
        text text NOT NULL
      );
      CREATE INDEX grid_alarms_by_time ON grid_alarms (start_at, id);
      CREATE INDEX grid_alarms_by_end ON grid_alarms (feeder, end_at);

      CREATE TABLE detector_checkpoints (
        feeder text NOT NULL,
        time timestamptz NOT NULL,
        settings text NOT NULL,
        state json,
        PRIMARY KEY (feeder, time)
      );
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE detector_checkpoints, grid_alarms, intervals, events');
  }
}
