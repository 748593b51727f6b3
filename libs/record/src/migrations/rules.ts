import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Everything that was judged before is of the rule `ramp-limit`, a change over a minute. */
export class Rules1798156800000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE samples
        ADD COLUMN der_parts smallint,
        ADD COLUMN export_w integer,
        ADD COLUMN pv_limit_w integer,
        ADD COLUMN curtailed_w integer;

      ALTER TABLE violations
        ADD COLUMN rule text NOT NULL DEFAULT 'ramp-limit',
        ADD COLUMN kind text NOT NULL DEFAULT 'change',
        ADD COLUMN excess text;
      UPDATE judged_spans SET open_violations = coalesce((
        SELECT json_agg('{"rule": "ramp-limit", "kind": "change", "excess": null}'::jsonb || lasting)
        FROM jsonb_array_elements(open_violations::jsonb) lasting), '[]');

      ALTER TABLE quarter_hours ADD COLUMN curtailed_kwh double precision;
      -- The zone '' is the feeder's sum.
      CREATE TABLE rule_quarter_hours (
        feeder text NOT NULL,
        start_at timestamptz NOT NULL,
        zone text NOT NULL,
        simulated boolean NOT NULL,
        rule text NOT NULL,
        judged_seconds double precision,
        violation_seconds double precision,
        daylight_seconds double precision,
        daylight_violation_seconds double precision,
        pv_judged_seconds double precision,
        pv_violation_seconds double precision,
        largest_rise_kw double precision,
        largest_fall_kw double precision,
        PRIMARY KEY (feeder, start_at, zone, simulated, rule)
      );
      -- The limit was the same up and down, and daylight was not counted. Where the sum was judged,
      -- its zones had no rule of their own.
      INSERT INTO rule_quarter_hours
      SELECT feeder, start_at, zone, simulated, 'ramp-limit', judged_seconds, violation_seconds,
        NULL, NULL, pv_judged_seconds, pv_violation_seconds, largest_ramp_kw, largest_ramp_kw
      FROM (SELECT *, bool_or(zone = '') OVER (PARTITION BY feeder, start_at) AS on_sum
            FROM quarter_hours) stored
      WHERE judged_seconds IS NOT NULL AND (zone = '' OR NOT on_sum);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE rule_quarter_hours;
      ALTER TABLE quarter_hours DROP COLUMN curtailed_kwh;
      ALTER TABLE violations DROP COLUMN rule, DROP COLUMN kind, DROP COLUMN excess;
      ALTER TABLE samples
        DROP COLUMN der_parts, DROP COLUMN export_w, DROP COLUMN pv_limit_w, DROP COLUMN curtailed_w;
    `);
  }
}
