// Erasure empties an event's row but for its position, id and hashes, so the tree is untouched.

import type { Database } from '../database/connect.ts';
import { Prisma } from '../database/generated/client.ts';
import { type Sql, sql } from '../database/sql.ts';
import { invalid, Refusal } from '../errors.ts';
import { type Caller, requireRole } from '../event/caller.ts';
import type { Redactor } from '../event/redaction.ts';
import { instantAt } from '../formats/dates.ts';
import { appendLocked, lockLog, toEntry } from '../log/append.ts';
import { CONTENT_FIELDS, selectList } from '../log/columns.ts';
import { type Actor, type Audit, actorOf, draftSystemEvent, ERASURE_OBJECT } from '../log/system.ts';
import { readSize } from '../log/tree.ts';
import { conditionsOf, type EventFilter, whereVisible } from '../query/filter.ts';
import { countEvents } from '../query/page.ts';
import { scanLog } from '../query/scan.ts';
import { eraseRejections } from './erase-rejections.ts';

export interface Eraser {
  /** Returns the number of events erased, or with `dryRun`, the number that would be. */
  erase(caller: Caller, filter: EventFilter, reason: string, dryRun: boolean): Promise<number>;
  /** Erases one batch of what was received over `days` ago. Returns 0 when nothing is left. */
  eraseExpired(days: number): Promise<number>;
}

/** Writers wait while a batch holds the log's lock, so batches are small. */
const BATCH = 1000;
const ERASABLE = sql`erased_by IS NULL AND NOT (system AND object = ${ERASURE_OBJECT})`;
/** A JSON column's null must be told apart from JSON's own. */
const BLANK: Prisma.EventUpdateManyMutationInput = {
  ...Object.fromEntries(CONTENT_FIELDS.map((field) => [field, null])),
  metadata: Prisma.DbNull,
  findings: Prisma.DbNull,
  searchText: null,
};

export function createEraser(database: Database, audit: Audit, redactor: Redactor): Eraser {
  const { reads } = database;

  /** Blanks events and appends the record that names them, in one transaction. */
  function eraseBatch(actor: Actor, candidates: Sql, details: Record<string, unknown>): Promise<number> {
    return database.transaction(async (session) => {
      const { prisma, query } = session;
      // Chosen under the lock, so that two erasures never claim the same event.
      await lockLog(session);
      const rows = await query<{ position: number }>(sql`
        SELECT position::float8 FROM events WHERE ${ERASABLE} AND ${candidates} LIMIT ${BATCH}`);
      if (rows.length === 0) return 0;
      const positions = rows.map((row) => row.position).sort((left, right) => left - right);
      const act = { action: 'DELETE', object: ERASURE_OBJECT, objectId: 'events' } as const;
      const draft = draftSystemEvent(
        actor,
        { ...act, scope: actor.caller?.scope ?? {}, details: { ...details, positions } },
        redactor,
      );
      const [record] = (await appendLocked(session, [toEntry(draft)])).outcomes;
      if (!record || record instanceof Refusal) throw record;
      await query(sql`SET LOCAL tracks.erasing = on`);
      await prisma.event.updateMany({
        where: { position: { in: positions } },
        data: { ...BLANK, erasedBy: record.event.position },
      });
      return positions.length;
    });
  }

  async function erase(
    caller: Caller,
    filter: EventFilter,
    reason: string,
    dryRun: boolean,
  ): Promise<number> {
    requireRole(caller, 'ADMIN', 'erase events');
    if (conditionsOf(filter).length === 0) {
      throw invalid([
        { path: ['filter'], message: 'is empty, and would erase everything; say which events' },
      ]);
    }
    const where = sql`${whereVisible(caller, filter)} AND ${ERASABLE}`;
    // The filter's values are what is to be forgotten, so records name only its fields.
    const filterFields = Object.entries(filter).flatMap(([field, value]) => (value ? [field] : []));
    if (dryRun) {
      await audit(caller, 'erasureDryRun', { filterFields });
      return countEvents(reads, where);
    }
    const rejections = await eraseRejections(reads, caller.scope, filter, where);
    if (rejections > 0) await audit(caller, 'eraseRejections', { reason, filterFields, rejections });
    const options = { columns: selectList(['position']), chunk: BATCH };
    let erased = 0;
    for await (const rows of scanLog(reads, where, [0, await readSize(reads)], options)) {
      if (rows.length === 0) continue;
      const candidates = sql`position = ANY (${rows.map((row) => row.position)}::bigint[])`;
      erased += await eraseBatch(actorOf(caller), candidates, { reason, filterFields });
    }
    return erased;
  }

  function eraseExpired(days: number): Promise<number> {
    const oldestFirst = sql`received_at < ${instantAt(Date.now() - days * 86_400_000)} ORDER BY received_at`;
    return eraseBatch({ author: 'retention', mechanism: 'SCHEDULER' }, oldestFirst, {
      reason: `retention of ${days} days`,
    });
  }
  return { erase, eraseExpired };
}
