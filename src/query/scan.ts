import { type Query, type Sql, sql } from '../database/sql.ts';
import type { StoredEvent } from '../event/event.ts';
import { ALL_COLUMNS } from '../log/columns.ts';
import type { Span } from '../merkle/merkle.ts';

/** The most positions that one statement looks at, however rare the matches. */
const WINDOW = 50_000;

/**
 * The matches in a span of the log, in log order, a chunk at a time; a chunk may be empty. Between
 * chunks it holds no connection and no snapshot, so a slow consumer costs the database nothing.
 */
export async function* scanLog<Row extends { position: number } = StoredEvent>(
  query: Query,
  where: Sql,
  [start, end]: Span,
  { columns = ALL_COLUMNS, chunk = 250 } = {},
): AsyncGenerator<Row[]> {
  for (let next = start; next < end; ) {
    const stop = Math.min(end, next + WINDOW);
    const rows = await query<Row>(sql`
      SELECT ${columns} FROM events
      WHERE ${where} AND position >= ${next}::bigint AND position < ${stop}::bigint
      ORDER BY events.position LIMIT ${chunk}`);
    const lastOfFullChunk = rows[chunk - 1];
    next = lastOfFullChunk ? lastOfFullChunk.position + 1 : stop;
    yield rows;
  }
}
