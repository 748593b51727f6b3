import type { MigrationInterface, QueryRunner } from 'typeorm';

/** The estimator fills the new tables from the samples that are already stored. */
export class Compliance1797811300000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE samples ADD COLUMN der_status smallint;
      CREATE INDEX audit_of_orders ON audit (feeder, time) WHERE command_id IS NULL;

      CREATE TABLE violations (
        id text COLLATE "C" PRIMARY KEY,
        feeder text NOT NULL,
        zone text,
        start_at timestamptz NOT NULL,
        through_at timestamptz NOT NULL,
        open boolean NOT NULL,
        seconds double precision NOT NULL,
        worst_ramp_kw double precision NOT NULL,
        limit_kw double precision NOT NULL,
        direction text NOT NULL,
        cause text NOT NULL
      );
      CREATE INDEX violations_by_time ON violations (start_at, id);
      CREATE INDEX violations_by_feeder ON violations (feeder, start_at, id);
      CREATE INDEX violations_by_end ON violations (through_at);
      CREATE TRIGGER announce AFTER INSERT OR UPDATE ON violations
        FOR EACH ROW EXECUTE FUNCTION announce_change('violation');

      -- The zone '' is the feeder's sum.
      CREATE TABLE quarter_hours (
        feeder text NOT NULL,
        start_at timestamptz NOT NULL,
        zone text NOT NULL,
        simulated boolean NOT NULL,
        judged_seconds double precision,
        disputed_seconds double precision,
        violation_seconds double precision,
        pv_judged_seconds double precision,
        pv_violation_seconds double precision,
        largest_ramp_kw double precision,
        largest_pv_ramp_kw double precision,
        pv_kwh double precision,
        charged_kwh double precision,
        discharged_kwh double precision,
        loss_kwh double precision,
        peak_battery_kw double precision,
        min_soc double precision,
        max_soc double precision,
        automatic_seconds double precision,
        manual_seconds double precision,
        shadow_seconds double precision,
        stop_seconds double precision,
        PRIMARY KEY (feeder, start_at, zone, simulated)
      );

      CREATE TABLE judged_spans (
        feeder text NOT NULL,
        part text NOT NULL,
        start_at timestamptz NOT NULL,
        through_at timestamptz NOT NULL,
        until_at timestamptz,
        open_violations json NOT NULL,
        PRIMARY KEY (feeder, part)
      );
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE judged_spans, quarter_hours, violations;
      DROP INDEX audit_of_orders;
      ALTER TABLE samples DROP COLUMN der_status;
    `);
  }
}
