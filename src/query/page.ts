// Keyset paging. Position breaks ties and never changes, so no event is skipped or repeated.
import { type Query, raw, type Sql, sql } from '../database/sql.ts';
import { invalid } from '../errors.ts';
import type { StoredEvent } from '../event/event.ts';
import { LIMITS } from '../limits.ts';
import { ALL_COLUMNS } from '../log/columns.ts';
import { combine } from './condition.ts';
import { decodeCursor, encodeCursor } from './cursor.ts';

export type EventOrder = 'DATE_DESC' | 'DATE_ASC' | 'POSITION_ASC';

export interface PageRequest {
  orderBy: EventOrder;
  first?: number | null;
  after?: string | null;
  last?: number | null;
  before?: string | null;
  /** A select list with `date` and `position`, from a caller that will read only those fields. */
  columns?: Sql;
  prepare?: boolean;
}

/** What costs another statement is a function, and is worked out only if someone asks. */
export interface Page<Node> {
  nodes: Node[];
  cursorOf(node: Node): string;
  hasNextPage(): boolean | Promise<boolean>;
  hasPreviousPage(): boolean | Promise<boolean>;
  totalCount(): Promise<number>;
}

function orderSql(order: EventOrder, backward: boolean): Sql {
  const descending = (order === 'DATE_DESC') !== backward;
  const direction = descending ? 'DESC' : 'ASC';
  const columns = order === 'POSITION_ASC' ? ['position'] : ['date', 'position'];
  return raw(columns.map((column) => `events.${column} ${direction}`).join(', '));
}

type Side = 'after' | 'before';
type Place = ReturnType<typeof decodeCursor>;

/** The events on one side of a cursor. */
function beyond(order: EventOrder, side: Side, { position, date }: Place, inclusive = false): Sql {
  const greater = (side === 'after') !== (order === 'DATE_DESC');
  const operator = raw((greater ? '>' : '<') + (inclusive ? '=' : ''));
  return order === 'POSITION_ASC'
    ? sql`position ${operator} ${position}::bigint`
    : sql`(date, position) ${operator} (${date}::timestamptz, ${position}::bigint)`;
}

function planPage({ first, last, after, before }: PageRequest): { size: number; backward: boolean } {
  if (first != null && last != null) {
    throw invalid([{ path: ['last'], message: 'give `first` or `last`, not both' }]);
  }
  const backward = last != null || (first == null && before != null && after == null);
  return { size: first ?? last ?? LIMITS.defaultPageEvents, backward };
}

export function pageStatement(where: Sql, request: PageRequest): Sql {
  const { orderBy, after, before, columns = ALL_COLUMNS } = request;
  const { size, backward } = planPage(request);
  // Cursors go first: of two bounds on the date, PostgreSQL starts from the earlier written.
  const bounds: Sql[] = [];
  if (after != null) bounds.push(beyond(orderBy, 'after', decodeCursor(orderBy, after, 'after')));
  if (before != null) bounds.push(beyond(orderBy, 'before', decodeCursor(orderBy, before, 'before')));
  return sql`
    SELECT ${columns} FROM events WHERE ${combine('and', [...bounds, where])}
    ORDER BY ${orderSql(orderBy, backward)} LIMIT ${raw(String(size + 1))}`;
}

export async function readPage(query: Query, where: Sql, request: PageRequest): Promise<Page<StoredEvent>> {
  const { orderBy } = request;
  const { size, backward } = planPage(request);
  const rows = await query<StoredEvent>(pageStatement(where, request), { prepare: request.prepare });
  const more = rows.length > size;
  const nodes = rows.slice(0, size);

  /** Whether a cursor has left any match out, its own event included. */
  async function anyBehind(side: Side): Promise<boolean> {
    const cursor = request[side];
    if (cursor == null) return false;
    const otherSide = side === 'after' ? 'before' : 'after';
    const leftOut = beyond(orderBy, otherSide, decodeCursor(orderBy, cursor, side), true);
    const found = await query(sql`
      SELECT FROM events WHERE ${leftOut} AND ${where}
      ORDER BY ${orderSql(orderBy, side === 'after')} LIMIT 1`);
    return found.length > 0;
  }

  return {
    nodes: backward ? nodes.reverse() : nodes,
    cursorOf: ({ position, date }) => encodeCursor(orderBy, position, orderBy === 'POSITION_ASC' ? '' : date),
    hasNextPage: () => (backward ? anyBehind('before') : more),
    hasPreviousPage: () => (backward ? more : anyBehind('after')),
    totalCount: () => countEvents(query, where),
  };
}

export async function countEvents(query: Query, where: Sql): Promise<number> {
  const [row] = await query<{ count: number }>(
    sql`SELECT count(*)::float8 AS count FROM events WHERE ${where}`,
  );
  return row?.count ?? 0;
}
