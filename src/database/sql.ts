import { Prisma } from './generated/client.ts';

export type Sql = Prisma.Sql;
export const { sql, join, raw, empty } = Prisma;

export interface QueryOptions {
  /** Saves planning it each time. It is for statements whose best plan does not depend on their values. */
  prepare?: boolean;
  /** Has PostgreSQL stop the statement. */
  signal?: AbortSignal;
  /** For the last statement of a transaction. The commit is sent right behind it, which saves a round trip. */
  commits?: boolean;
}

/** Runs one statement. The caller names the row type that its select list produces. */
export type Query = <Row>(statement: Sql, options?: QueryOptions) => Promise<Row[]>;

/** Reads a timestamp column as an `Instant`; a JavaScript `Date` would drop its microseconds. */
export function asInstant(column: string): string {
  return `to_char(${column} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')`;
}

export function combine(kind: 'and' | 'or', parts: Sql[]): Sql {
  if (parts.length > 1) return join(parts, kind === 'and' ? ' AND ' : ' OR ', '(', ')');
  return parts[0] ?? raw(kind === 'and' ? 'TRUE' : 'FALSE');
}

/** A LIKE pattern for these texts, in order, with anything between them. */
export function likePattern(pieces: string[]): string {
  return pieces.map((piece) => piece.replace(/[\\%_]/g, '\\$&')).join('%');
}
