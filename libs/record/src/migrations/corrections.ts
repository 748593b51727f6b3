import type { MigrationInterface, QueryRunner } from 'typeorm';

/** An operator's correction stands beside what the method said, so a revision leaves it alone. */
export class Corrections1797724800005 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE findings
        ADD COLUMN corrected_class text,
        ADD COLUMN corrected_by text,
        ADD COLUMN corrected_at timestamptz;

      CREATE TRIGGER announce AFTER INSERT OR UPDATE ON findings
        FOR EACH ROW EXECUTE FUNCTION announce_change('finding');
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TRIGGER announce ON findings;
      ALTER TABLE findings
        DROP COLUMN corrected_class, DROP COLUMN corrected_by, DROP COLUMN corrected_at;
    `);
  }
}
