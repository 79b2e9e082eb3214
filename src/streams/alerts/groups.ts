// What alerts remember of each author or other group, between one batch of events and the next.
import { hash } from 'node:crypto';
import { type Query, type Sql, sql } from '../../database/sql.ts';
import { instantAt } from '../../formats/dates.ts';
import type { GroupState } from './burst.ts';

/** So that an alert which is behind, as after an outage, still finds what it had counted. */
const SPARE_MS = 86_400_000;
const PRUNED_AT_ONCE = 50_000;

export function digestOf(alertId: string, keys: (string | null)[]): string {
  return hash('sha256', JSON.stringify([alertId, keys]), 'base64').slice(0, 22);
}

export async function readGroups(query: Query, digests: string[]): Promise<Map<string, GroupState>> {
  const rows = await query<{ digest: string; state: string }>(
    sql`SELECT digest, state FROM alert_groups WHERE digest = ANY (${[...new Set(digests)]}::text[])`,
  );
  return new Map(rows.map(({ digest, state }) => [digest, JSON.parse(state)]));
}

/** For `Following.save`. They matter for `lastingMs` after their latest match. */
export function writeGroups(groups: Map<string, GroupState>, lastingMs: number): Sql {
  const rows = [...groups].map(([digest, state]) => ({
    digest,
    state: JSON.stringify(state),
    expires_at: instantAt((state.hits.at(-1)?.[0] ?? 0) + lastingMs + SPARE_MS),
  }));
  return sql`
    INSERT INTO alert_groups (digest, state, expires_at)
    SELECT given.* FROM moved, jsonb_to_recordset(${JSON.stringify(rows)}::jsonb)
      AS given (digest text, state text, expires_at timestamptz)
    ON CONFLICT (digest) DO UPDATE SET state = excluded.state, expires_at = excluded.expires_at`;
}

export async function pruneGroups(query: Query): Promise<void> {
  const isExpired = sql`expires_at < ${instantAt(Date.now())}::timestamptz`;
  await query(sql`
    DELETE FROM alert_groups WHERE ${isExpired}
      AND digest IN (SELECT digest FROM alert_groups WHERE ${isExpired} LIMIT ${PRUNED_AT_ONCE})`);
}
