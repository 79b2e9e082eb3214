// Every way to read events. Each is scoped by `whereVisible`, and answers only once it is on record.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../database/connect.ts';
import { sql } from '../database/sql.ts';
import type { Caller } from '../event/caller.ts';
import type { StoredEvent } from '../event/event.ts';
import { ALL_COLUMNS } from '../log/columns.ts';
import { type Audit, onRecord } from '../log/system.ts';
import { readSize } from '../log/tree.ts';
import type { Condition } from './condition.ts';
import { type EventFilter, suitsOnePlan, whereVisible } from './filter.ts';
import { type Page, type PageRequest, readPage } from './page.ts';
import { scanLog } from './scan.ts';
import { createTail } from './tail.ts';

export interface GroupQuery {
  group: string;
  object?: string;
  objectId?: string;
  /** Exclusive. */
  startDate?: string;
  /** Inclusive. */
  endDate?: string;
  stateType?: string;
}

export interface Reader {
  event(caller: Caller, id: string): Promise<StoredEvent | undefined>;
  page(caller: Caller, filter: EventFilter, request: PageRequest): Promise<Page<StoredEvent>>;
  /** Pages of a group's events, oldest first. One record covers all the pages that are then read. */
  groupPages(
    caller: Caller,
    asked: GroupQuery,
  ): Promise<(first: number, after?: string) => Promise<Page<StoredEvent>>>;
  /** Every match that the log held when this was called, in log order. */
  export(caller: Caller, filter: EventFilter, format: string): Promise<AsyncGenerator<StoredEvent[]>>;
  follow(
    caller: Caller,
    filter: EventFilter,
    afterPosition: number | undefined,
  ): Promise<AsyncGenerator<StoredEvent>>;
}

const GIVE_WAY_MS = 30;

export function createReader(database: Database, audit: Audit, writesAreWaiting: () => boolean): Reader {
  const { reads, analytics } = database;
  const tail = createTail(database);

  return {
    async event(caller, id) {
      const statement = sql`SELECT ${ALL_COLUMNS} FROM events WHERE ${whereVisible(caller, { id })}`;
      const [event] = await onRecord(
        reads<StoredEvent>(statement),
        audit(caller, 'event', { filter: { id } }),
      );
      return event;
    },
    async page(caller, filter, request) {
      const read = readPage(reads, whereVisible(caller, filter), {
        ...request,
        prepare: suitsOnePlan(filter),
      });
      return onRecord(read, audit(caller, 'events', { filter }));
    },
    async groupPages(caller, asked) {
      const where = whereVisible(caller, {}, groupConditions(asked));
      await audit(caller, 'groupEvents', { filter: { ...asked } });
      return async (first, after) => {
        await caller.recheck();
        return readPage(reads, where, { orderBy: 'DATE_ASC', first, after });
      };
    },
    async export(caller, filter, format) {
      const where = whereVisible(caller, filter);
      const size = await readSize(analytics);
      await audit(caller, 'export', { filter, format });
      return (async function* () {
        for await (const events of scanLog(analytics, where, [0, size])) {
          await caller.recheck();
          yield events;
          // An export would otherwise take as much of this thread as all the writers together.
          if (writesAreWaiting()) await sleep(GIVE_WAY_MS);
        }
      })();
    },
    async follow(caller, filter, afterPosition) {
      const where = whereVisible(caller, filter);
      const start = afterPosition === undefined ? await readSize(reads) : afterPosition + 1;
      await audit(caller, 'eventAdded', { filter, afterPosition });
      return tail(caller, where, start);
    },
  };
}

function groupConditions(asked: GroupQuery): Condition[] {
  const { startDate, endDate, stateType } = asked;
  const conditions: Condition[] = [];
  for (const field of ['group', 'object', 'objectId'] as const) {
    if (asked[field] !== undefined) conditions.push({ kind: 'oneOf', field, values: [asked[field]] });
  }
  if (startDate) conditions.push({ kind: 'compare', field: 'date', operator: '>', value: startDate });
  if (endDate) conditions.push({ kind: 'compare', field: 'date', operator: '<=', value: endDate });
  if (stateType) {
    const nested: Condition = { kind: 'contains', metadata: { state: { type: stateType } } };
    conditions.push({ kind: 'or', of: [nested, { kind: 'contains', metadata: { state_type: stateType } }] });
  }
  return conditions;
}
