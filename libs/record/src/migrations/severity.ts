import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Earlier findings keep a null severity: it depends on signal that is no longer stored. */
export class Severity1797811200100 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE findings ADD COLUMN severity text;
      CREATE INDEX findings_critical ON findings (end_at) WHERE severity = 'critical';
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE findings DROP COLUMN severity');
  }
}
