import { type Query, type Sql, sql } from '../database/sql.ts';
import type { Caller, Memory } from '../event/caller.ts';
import { LISTED_BYTES, type Listed, loadRows, type Row, WHOLE_EVENT } from '../log/rows.ts';
import type { Span } from '../merkle/merkle.ts';

/** The most positions that one statement looks at, however rare the matches. */
const WINDOW = 50_000;

/**
 * The matches in a span of the log, in log order, a chunk at a time; a chunk may be empty. Between
 * chunks it holds no connection and no snapshot, so a slow consumer costs the database nothing.
 */
export async function* scanLog<Found extends { position: number }>(
  query: Query,
  where: Sql,
  [start, end]: Span,
  { columns, chunk }: { columns: Sql; chunk: number },
): AsyncGenerator<Found[]> {
  for (let next = start; next < end; ) {
    const stop = Math.min(end, next + WINDOW);
    const rows = await query<Found>(sql`
      SELECT ${columns} FROM events
      WHERE ${where} AND position >= ${next}::bigint AND position < ${stop}::bigint
      ORDER BY events.position LIMIT ${chunk}`);
    const lastOfFullChunk = rows[chunk - 1];
    next = lastOfFullChunk ? lastOfFullChunk.position + 1 : stop;
    yield rows;
  }
}

/** Whole rows for an answer that is under way, and so must wait for memory instead of being refused. */
export async function* streamRows(caller: Caller, query: Query, listed: Listed[]): AsyncGenerator<Row[]> {
  const reserve: Memory['reserve'] = (bytes) => caller.memory.reserve(bytes, { patient: true });
  for await (const rows of loadRows(listed, { query, selection: WHOLE_EVENT, reserve })) {
    await caller.recheck();
    yield rows;
  }
}

const CHUNK = 250;

/** The matches in a span of the log, whole, in pieces of bounded size and no faster than they are taken. */
export async function* streamLog(
  caller: Caller,
  query: Query,
  where: Sql,
  span: Span,
): AsyncGenerator<Row[]> {
  const chunks = scanLog<Listed>(query, where, span, { columns: WHOLE_EVENT.list, chunk: CHUNK });
  for (;;) {
    const release = await caller.memory.reserve(CHUNK * LISTED_BYTES, { patient: true });
    try {
      const { value: listed, done } = await chunks.next();
      if (done) return;
      await caller.recheck();
      yield* streamRows(caller, query, listed);
    } finally {
      release();
    }
  }
}
