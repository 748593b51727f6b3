import type { DataSource } from 'typeorm';
import type { Estimate, FeederConfig, Order } from '@sunkeel/contracts';
import { dersOf, type FeederStateRow, prepared } from '@sunkeel/record';
import { RESEND_SECONDS } from '../delivery/command-outbox.js';
import type { DerRecord } from './command-book.js';
import type { TurnInputs, TurnOutcome } from './feeder-turn.js';

const INPUTS_PER_TURN = 200;

/** Every turn and every order updates the feeder's row, and so changes its `xmin`. */
const READ = `
  SELECT xmin::text AS version, decided_through AS "decidedThrough", policy, state, modes,
    (SELECT coalesce(json_agg(o), '[]') FROM (
       SELECT scope, target, kind, mode, window_seconds AS "windowSeconds", until_at AS "untilAt",
         actor, reason
       FROM orders WHERE scope = 'feeder' AND target = $1 OR scope = 'der' AND target = ANY ($2)
     ) o) AS orders,
    (SELECT json_object_agg(id, d) FROM unnest($2::text[]) AS ders (id), LATERAL (
       SELECT (SELECT coalesce(max(sequence), 0) FROM commands WHERE der = ders.id) AS sequence,
         (SELECT json_build_object('action', action, 'windowSeconds', window_seconds, 'status', status)
          FROM commands WHERE der = ders.id AND in_force) AS "inForce"
     ) d) AS ders,
    (SELECT coalesce(json_agg(i ORDER BY "afterAt", "throughAt"), '[]') FROM (
       SELECT after_at AS "afterAt", through_at AS "throughAt", estimate
       FROM control_inputs WHERE feeder = $1 ORDER BY 1, 2 LIMIT ${INPUTS_PER_TURN}
     ) i) AS inputs
  FROM feeder_states WHERE feeder = $1`;

/** Each part depends on `turn`, so all happen or none. Counting `retired` makes it come first. */
const WRITE = `
  WITH turn AS (
    UPDATE feeder_states
    SET decided_through = $3, policy = $4, state = $5, modes = $6, orders_changed = false
    WHERE feeder = $1 AND xmin::text = $2 RETURNING feeder),
  used AS (
    DELETE FROM control_inputs WHERE EXISTS (TABLE turn) AND feeder = $1 AND through_at <= $3),
  lapsed AS (
    DELETE FROM orders WHERE EXISTS (TABLE turn) AND until_at <= $7
      AND (scope = 'feeder' AND target = $1 OR scope = 'der' AND target = ANY ($8))),
  retired AS (
    UPDATE commands SET in_force = false,
      status = CASE status WHEN 'pending' THEN 'superseded' ELSE status END
    WHERE EXISTS (TABLE turn) AND der = ANY ($9) AND in_force RETURNING id),
  written AS (
    INSERT INTO commands (id, feeder, zone, der, sequence, action, window_seconds,
      previous_window_seconds, asked_seconds, limited_by, reason, actor, events, status,
      decided_at, issued_at, in_force, expires_at, send_at)
    SELECT *, CASE WHEN "expiresAt" IS NULL THEN '-infinity' ELSE now() + interval '${RESEND_SECONDS} s' END
    FROM json_to_recordset($10) AS (id text, feeder text, zone text, der text, sequence int,
      action text, "windowSeconds" int, "previousWindowSeconds" int, "askedSeconds" float8,
      "limitedBy" text, reason jsonb, actor text, events text[], status text,
      "decidedAt" timestamptz, "issuedAt" timestamptz, "inForce" boolean, "expiresAt" timestamptz)
    WHERE EXISTS (TABLE turn) AND (SELECT count(*) FROM retired) >= 0
    RETURNING *),
  audited AS (
    INSERT INTO audit (time, actor, action, feeder, der, reason, detail, command_id)
    SELECT issued_at, actor, 'command', feeder, der, reason->>'text', '{}', id FROM written)
  TABLE turn`;

interface Stored extends Pick<FeederStateRow, 'decidedThrough' | 'policy' | 'state' | 'modes'> {
  version: string;
  orders: (Omit<Order, 'untilAt'> & { untilAt: string | null })[];
  ders: Record<string, DerRecord>;
  inputs: { afterAt: string; throughAt: string; estimate: Estimate }[];
}

/**
 * Reads what a feeder's turn needs in one statement, and writes its outcome in another. If an order
 * or another controller came between the two, nothing is written and the turn is taken again.
 */
export async function recordTurn(
  source: DataSource,
  feeder: FeederConfig,
  take: (inputs: TurnInputs) => TurnOutcome,
): Promise<TurnOutcome> {
  const ders = dersOf([feeder]);
  for (;;) {
    const [stored] = await prepared<Stored>(source, READ, [feeder.id, ders]);
    if (!stored) {
      await source.query('INSERT INTO feeder_states (feeder) VALUES ($1) ON CONFLICT DO NOTHING', [
        feeder.id,
      ]);
      continue;
    }
    const inputs = inputsOf(stored);
    const outcome = take(inputs);
    const last = inputs.estimates.at(-1);
    const taken = await prepared(source, WRITE, [
      feeder.id,
      stored.version,
      last ? new Date(last.throughMs) : stored.decidedThrough,
      feeder.policy,
      JSON.stringify(outcome.state),
      JSON.stringify(outcome.modes),
      new Date(outcome.atMs),
      ders,
      outcome.retired,
      JSON.stringify(outcome.commands),
    ]);
    if (taken.length > 0) return outcome;
  }
}

function inputsOf({ decidedThrough, orders, ders, inputs, ...before }: Stored): TurnInputs {
  return {
    before,
    orders: orders.map((order) => ({
      ...order,
      untilAt: order.untilAt === null ? null : new Date(order.untilAt),
    })),
    ders: new Map(Object.entries(ders)),
    estimates: decidedThrough === null ? [] : chainFrom(decidedThrough.getTime(), inputs),
  };
}

/** The estimates that follow on from the last one applied. One that is missing holds up the rest. */
function chainFrom(startMs: number, inputs: Stored['inputs']): Estimate[] {
  const estimates: Estimate[] = [];
  let throughMs = startMs;
  for (const { afterAt, throughAt, estimate } of inputs) {
    if (Date.parse(afterAt) > throughMs) break;
    if (Date.parse(throughAt) <= throughMs) continue;
    estimates.push(estimate);
    throughMs = Date.parse(throughAt);
  }
  return estimates;
}
