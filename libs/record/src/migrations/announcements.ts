import type { MigrationInterface, QueryRunner } from 'typeorm';

/**
 * Triggers note each change in the writer's own transaction, so none is stored unannounced.
 * Another table joins the live feed with a trigger that calls `announce_change('KIND')`.
 */
export class Announcements1797724800003 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE new_changes (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        kind text NOT NULL,
        key text NOT NULL
      );
      CREATE TABLE changes (
        position bigint PRIMARY KEY,
        kind text NOT NULL,
        key text NOT NULL
      );

      CREATE FUNCTION announce_change() RETURNS trigger LANGUAGE plpgsql AS $$
      DECLARE
        serial bigint;
      BEGIN
        INSERT INTO new_changes (kind, key) VALUES (TG_ARGV[0], NEW.id::text) RETURNING id INTO serial;
        -- Bounds the table while no api drains it, and tells readers of the loss.
        IF serial % 10000 = 0 THEN
          DELETE FROM new_changes WHERE id IN (
            SELECT id FROM new_changes WHERE id < serial - 100000 FOR UPDATE SKIP LOCKED);
          IF FOUND THEN INSERT INTO new_changes (kind, key) VALUES ('reset', ''); END IF;
        END IF;
        RETURN NULL;
      END $$;

      CREATE TRIGGER announce AFTER INSERT OR UPDATE ON events
        FOR EACH ROW EXECUTE FUNCTION announce_change('event');
      CREATE TRIGGER announce AFTER INSERT OR UPDATE ON alarms
        FOR EACH ROW EXECUTE FUNCTION announce_change('alarm');
      CREATE TRIGGER announce AFTER INSERT ON audit
        FOR EACH ROW EXECUTE FUNCTION announce_change('audit');
      CREATE TRIGGER announce AFTER INSERT ON commands
        FOR EACH ROW EXECUTE FUNCTION announce_change('command');
      CREATE TRIGGER announce_status AFTER UPDATE ON commands
        FOR EACH ROW WHEN (OLD.status <> NEW.status) EXECUTE FUNCTION announce_change('command');

      CREATE TABLE alarm_notices (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        alarm_id bigint NOT NULL REFERENCES alarms ON DELETE CASCADE,
        change text NOT NULL,
        attempts integer NOT NULL DEFAULT 0,
        created_at timestamptz NOT NULL DEFAULT now(),
        due_at timestamptz NOT NULL DEFAULT now()
      );
      CREATE INDEX alarm_notices_by_alarm ON alarm_notices (alarm_id, id);

      CREATE FUNCTION note_alarm() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN
        INSERT INTO alarm_notices (alarm_id, change) VALUES (NEW.id, TG_ARGV[0]);
        RETURN NULL;
      END $$;

      CREATE TRIGGER note_raised AFTER INSERT ON alarms
        FOR EACH ROW EXECUTE FUNCTION note_alarm('raised');
      CREATE TRIGGER note_acknowledged AFTER UPDATE ON alarms
        FOR EACH ROW WHEN (OLD.acknowledged_at IS NULL AND NEW.acknowledged_at IS NOT NULL)
        EXECUTE FUNCTION note_alarm('acknowledged');
      CREATE TRIGGER note_cleared AFTER UPDATE ON alarms
        FOR EACH ROW WHEN (OLD.cleared_at IS NULL AND NEW.cleared_at IS NOT NULL)
        EXECUTE FUNCTION note_alarm('cleared');
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP FUNCTION announce_change, note_alarm CASCADE;
      DROP TABLE alarm_notices, changes, new_changes;
    `);
  }
}
