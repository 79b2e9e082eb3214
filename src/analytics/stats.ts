import { z } from 'zod';
import { sqlStateOf } from '../database/failures.ts';
import { asInstant, empty, type Query, raw, type Sql, sql } from '../database/sql.ts';
import { invalid, Refusal } from '../errors.ts';
import type { Instant } from '../formats/dates.ts';
import { type Dimension, dimensions as groupByDimensions } from '../query/dimensions.ts';

const MAX_GROUPS = 10_000;
const INVALID_PARAMETER = '22023';
const UNKNOWN_ZONE = 'is not an IANA time zone, such as Europe/Paris or UTC';

/** PostgreSQL reads `CET` as a fixed offset and `+02:00` as west of UTC, so it gets only full names. */
function fullZoneName(name: string): string | undefined {
  try {
    const resolved = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
    return [name, resolved].find((candidate) => candidate.includes('/') || candidate === 'UTC');
  } catch {
    return undefined;
  }
}

const LIMIT_RANGE = `must be from 1 to ${MAX_GROUPS}`;

export const statsOptions = {
  groupBy: groupByDimensions,
  timeZone: z.string().transform(fullZoneName).pipe(z.string(UNKNOWN_ZONE)),
  limit: z.int().min(1, LIMIT_RANGE).max(MAX_GROUPS, LIMIT_RANGE),
};

export interface StatsRequest {
  groupBy?: Dimension[] | null;
  interval?: 'MINUTE' | 'HOUR' | 'DAY' | 'WEEK' | 'MONTH' | 'YEAR' | null;
  timeZone?: string | null;
  limit?: number | null;
}

export interface Stat {
  bucket: Instant | null;
  keys: (string | null)[];
  count: number;
  authors: number;
}

/** One row for each distinct code of an event, or one null row if it has none. */
const EACH_FINDING = raw(`
  LEFT JOIN LATERAL (SELECT DISTINCT f ->> 'code' AS finding FROM jsonb_array_elements(findings) f) codes ON TRUE`);

export function statsStatement(where: Sql, { groupBy, interval, timeZone, limit }: StatsRequest): Sql {
  const dimensions = groupBy ?? [];
  const truncate = (time: string): Sql =>
    interval ? sql`date_trunc(${interval}, ${raw(time)}, ${timeZone ?? 'UTC'})` : raw('NULL::timestamptz');
  const keys = dimensions.map((_, index) => `key${index}`);
  const keyColumns = dimensions
    .map((name, index) => `, "${name.toLowerCase()}" COLLATE "C" AS key${index}`)
    .join('');
  const group = raw(['start', ...keys].join(', '));
  // Counting each author's events first lets both steps hash; count(DISTINCT) would sort every row.
  // Where clocks go back over midnight, PostgreSQL starts the day at the second one, an hour late.
  return sql`
    WITH by_author AS (
      SELECT ${truncate('date')} AS start, author ${raw(keyColumns)}, count(*) AS events
      FROM events ${dimensions.includes('FINDING') ? EACH_FINDING : empty}
      WHERE ${where} GROUP BY ${group}, author
    ), largest AS (
      SELECT ${group}, sum(events)::float8 AS count, count(*)::float8 AS authors
      FROM by_author GROUP BY ${group} ORDER BY count DESC, ${group} LIMIT ${limit ?? MAX_GROUPS + 1}
    ), dated AS (
      SELECT *, CASE WHEN ${truncate("start - interval '1 hour'")} = start THEN start - interval '1 hour' ELSE start END AS bucket
      FROM largest
    )
    SELECT ${raw(asInstant('bucket'))} AS bucket, ARRAY[${raw(keys.join())}]::text[] AS keys, count, authors
    FROM dated ORDER BY start, count DESC, ${group}`;
}

export async function readStats(query: Query, where: Sql, request: StatsRequest): Promise<Stat[]> {
  const stats = await query<Stat>(statsStatement(where, request)).catch((error) => {
    // The database's list of zones can be older than Node's.
    throw sqlStateOf(error) === INVALID_PARAMETER
      ? invalid([{ path: ['timeZone'], message: UNKNOWN_ZONE }])
      : error;
  });
  if (stats.length > MAX_GROUPS) {
    const advice = 'Narrow the filter, widen the interval, or pass `limit` to keep the largest.';
    throw new Refusal('TOO_LARGE', `The result is over the limit of ${MAX_GROUPS} groups. ${advice}`);
  }
  const ungrouped = !request.interval && !request.groupBy?.length;
  return ungrouped && stats.length === 0 ? [{ bucket: null, keys: [], count: 0, authors: 0 }] : stats;
}
