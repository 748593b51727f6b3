import type { MigrationInterface, QueryRunner } from 'typeorm';

/** An audit entry may outlive its command. */
export class Retention1797811200000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE audit DROP CONSTRAINT audit_command_id_fkey,
        ADD FOREIGN KEY (command_id) REFERENCES commands ON DELETE SET NULL;
      CREATE INDEX audit_by_command ON audit (command_id);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP INDEX audit_by_command;
      ALTER TABLE audit DROP CONSTRAINT audit_command_id_fkey,
        ADD FOREIGN KEY (command_id) REFERENCES commands;
    `);
  }
}
