import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Control1797724800002 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE feeder_states (
        feeder text PRIMARY KEY,
        decided_through timestamptz,
        policy text,
        state json,
        modes jsonb NOT NULL DEFAULT '{}',
        orders_changed boolean NOT NULL DEFAULT false
      );

      CREATE TABLE control_inputs (
        feeder text NOT NULL,
        after_at timestamptz NOT NULL,
        through_at timestamptz NOT NULL,
        estimate json NOT NULL,
        PRIMARY KEY (feeder, after_at, through_at)
      );

      CREATE TABLE commands (
        id text COLLATE "C" PRIMARY KEY,
        feeder text NOT NULL,
        zone text NOT NULL,
        der text NOT NULL,
        sequence integer NOT NULL,
        serial bigint GENERATED ALWAYS AS IDENTITY,
        action text NOT NULL,
        window_seconds integer NOT NULL,
        previous_window_seconds integer NOT NULL,
        asked_seconds double precision NOT NULL,
        limited_by text,
        reason jsonb NOT NULL,
        actor text NOT NULL,
        events text[] NOT NULL,
        status text NOT NULL,
        decided_at timestamptz NOT NULL,
        issued_at timestamptz NOT NULL,
        expires_at timestamptz,
        renewal integer NOT NULL DEFAULT 0,
        in_force boolean NOT NULL,
        send_at timestamptz NOT NULL DEFAULT '-infinity',
        acknowledged_at timestamptz,
        applied_window_seconds integer,
        refusal text,
        detail text,
        UNIQUE (der, sequence)
      );
      CREATE UNIQUE INDEX commands_in_force ON commands (der) WHERE in_force;
      CREATE INDEX commands_by_time ON commands (issued_at, serial);
      CREATE INDEX commands_by_feeder ON commands (feeder, issued_at, serial);
      CREATE INDEX commands_by_der ON commands (der, issued_at, serial);
      CREATE INDEX commands_by_event ON commands USING gin (events);

      CREATE TABLE orders (
        scope text NOT NULL,
        target text NOT NULL,
        kind text NOT NULL,
        mode text,
        window_seconds integer,
        until_at timestamptz,
        actor text NOT NULL,
        reason text NOT NULL,
        PRIMARY KEY (scope, target, kind)
      );

      CREATE TABLE audit (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        time timestamptz NOT NULL,
        actor text NOT NULL,
        action text NOT NULL,
        feeder text,
        der text,
        reason text NOT NULL,
        detail jsonb NOT NULL,
        command_id text COLLATE "C" REFERENCES commands
      );
      CREATE INDEX audit_by_time ON audit (time, id);
      CREATE INDEX audit_by_actor ON audit (actor, time, id);

      CREATE TABLE alarms (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        kind text NOT NULL,
        feeder text NOT NULL,
        subject text NOT NULL,
        text text NOT NULL,
        raised_at timestamptz NOT NULL,
        cleared_at timestamptz,
        acknowledged_at timestamptz,
        acknowledged_by text
      );
      CREATE UNIQUE INDEX alarms_active ON alarms (kind, feeder, subject) WHERE cleared_at IS NULL;
      CREATE INDEX alarms_by_time ON alarms (raised_at, id);

      CREATE TABLE tokens (
        hash text PRIMARY KEY,
        name text NOT NULL,
        role text NOT NULL,
        created_at timestamptz NOT NULL,
        revoked_at timestamptz
      );
      CREATE UNIQUE INDEX tokens_live ON tokens (name) WHERE revoked_at IS NULL;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(
      'DROP TABLE tokens, alarms, audit, orders, commands, control_inputs, feeder_states',
    );
  }
}
