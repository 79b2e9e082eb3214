// Where retention has got to. It passes over held events once, and so they can pile up at no cost. An
// organization with a rule or a hold has a sweep of its own, which it can send back without delaying others.
import { asInstant, type Query, raw, type Sql, sql } from '../database/sql.ts';
import type { Instant } from '../formats/dates.ts';
import { readSize } from '../log/tree.ts';

/** The sweep of every event that has no other. No organization has this name. */
export const THE_REST = '';

/** A place in the order of receipt. */
export interface Mark {
  receivedAt: Instant;
  position: number;
}

export interface Sweep {
  organization: string;
  round: string;
  /** Of the organization's rule, if it has one. */
  days: number | null;
  afterReceived: Instant | null;
  afterPosition: number | null;
  /** Events below this position have been checked for coming late. */
  logSize: number;
}

/** The most events that one statement checks for their time of receipt. */
const CHECKED_AT_ONCE = 500_000;

export async function addSweep(query: Query, organization: string): Promise<void> {
  const size = await readSize(query);
  await query(sql`
    INSERT INTO retention_sweeps (organization, log_size) VALUES (${organization}, ${size}::bigint) ON CONFLICT DO NOTHING`);
}

/** For when what was passed over may have come due: one organization's sweep, or with null, every one. */
export async function restartSweeps(query: Query, organization: string | null): Promise<void> {
  if (organization !== null) await addSweep(query, organization);
  await query(sql`
    UPDATE retention_sweeps SET round = DEFAULT, after_received = NULL, after_position = NULL
    WHERE ${organization === null} OR organization = ${organization ?? THE_REST}`);
}

/** A server whose clock is behind writes events where sweeps have been already. This sends them back that far. */
export async function rewindForLateEvents(query: Query): Promise<void> {
  const size = await readSize(query);
  const [least] = await query<{ size: number | null }>(
    sql`SELECT min(log_size)::float8 AS size FROM retention_sweeps`,
  );
  for (let from = least?.size ?? size; from < size; from += CHECKED_AT_ONCE) {
    const to = Math.min(size, from + CHECKED_AT_ONCE);
    const [late] = await query<{ earliest: Instant | null }>(sql`
      SELECT ${raw(asInstant('min(received_at)'))} AS earliest FROM events
      WHERE position >= ${from}::bigint AND position < ${to}::bigint`);
    const earliest = sql`${late?.earliest ?? null}::timestamptz`;
    // One statement, so that no sweep can advance between its check and the note of that.
    await query(sql`
      UPDATE retention_sweeps SET log_size = ${to}::bigint,
        round = CASE WHEN ${earliest} <= after_received THEN gen_random_uuid() ELSE round END,
        after_received = CASE WHEN ${earliest} <= after_received THEN ${earliest} ELSE after_received END,
        after_position = CASE WHEN ${earliest} <= after_received THEN -1 ELSE after_position END
      WHERE log_size >= ${from}::bigint AND log_size < ${to}::bigint`);
  }
}

export async function listSweeps(query: Query): Promise<string[]> {
  const rows = await query<{ organization: string }>(sql`SELECT organization FROM retention_sweeps`);
  return rows.map(({ organization }) => organization);
}

export async function readSweep(query: Query, organization: string): Promise<Sweep | undefined> {
  const [sweep] = await query<Sweep>(sql`
    SELECT s.organization, round::text, days, ${raw(asInstant('after_received'))} AS "afterReceived",
      after_position::float8 AS "afterPosition", log_size::float8 AS "logSize"
    FROM retention_sweeps s LEFT JOIN retention_rules r ON r.organization = s.organization
    WHERE s.organization = ${organization}`);
  return sweep;
}

/** The events that are this sweep's to erase. */
export function isOfSweep({ organization }: Sweep): Sql {
  if (organization !== THE_REST) return sql`organization = ${organization}`;
  return sql`(organization IS NULL OR organization NOT IN (SELECT s.organization FROM retention_sweeps s))`;
}

/** Whether nothing has sent the sweep back since it was read, as a change to its rule does. */
export function isInRound({ organization, round }: Sweep): Sql {
  return sql`EXISTS (SELECT 1 FROM retention_sweeps s WHERE s.organization = ${organization} AND round = ${round}::uuid)`;
}

/**
 * Servers may sweep side by side, so it only ever moves forward. What another has checked since the sweep was
 * read was checked against the old mark, and so must be checked again.
 */
export async function advanceSweep(query: Query, sweep: Sweep, mark: Mark): Promise<void> {
  const { organization, round, logSize } = sweep;
  const to = sql`(${mark.receivedAt}::timestamptz, ${mark.position}::bigint)`;
  await query(sql`
    UPDATE retention_sweeps SET (after_received, after_position) = ${to}, log_size = least(log_size, ${logSize}::bigint)
    WHERE organization = ${organization} AND round = ${round}::uuid
      AND (after_received IS NULL OR (after_received, after_position) < ${to})`);
}
