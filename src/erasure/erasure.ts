// Erasure empties an event's row but for its position, id and hashes, so the tree is untouched.

import { DatabaseUnavailable } from '../database/failures.ts';
import { Prisma } from '../database/generated/client.ts';
import { type Query, type Sql, sql } from '../database/sql.ts';
import { invalid } from '../errors.ts';
import { type Caller, LOCAL, requireRole } from '../event/caller.ts';
import type { Redactor } from '../event/redaction.ts';
import { instantAt } from '../formats/dates.ts';
import { appendLocked, lockLog, toEntry } from '../log/append.ts';
import { CONTENT_FIELDS } from '../log/columns.ts';
import type { SharedDatabase } from '../log/shared-database.ts';
import { type Actor, type Audit, actorOf, draftSystemEvent, ERASURE_OBJECT } from '../log/system.ts';
import { readSize } from '../log/tree.ts';
import type { Condition } from '../query/condition.ts';
import { conditionsOf, type EventFilter, whereVisible } from '../query/filter.ts';
import { scanLog } from '../query/scan.ts';
import { createShares } from '../shares.ts';
import { sharingRuns } from '../sharing-runs.ts';
import { eraseRejections } from './erase-rejections.ts';

export interface Eraser {
  /** Returns the number of events erased, or with `dryRun`, the number that would be. */
  erase(caller: Caller, filter: EventFilter, reason: string, dryRun: boolean): Promise<number>;
  /** Erases one batch of what was received over `days` ago. Returns 0 when nothing is left. */
  eraseExpired(days: number): Promise<number>;
}

/** Writers wait while a batch holds the log's lock, so batches are small. */
const BATCH = 1000;
/** The index `events_to_expire` has the same condition on erasure records, so retention never reads them. */
const ERASABLE = sql`erased_by IS NULL AND NOT (system AND object = ${ERASURE_OBJECT})`;
/** A JSON column's null must be told apart from JSON's own. */
const BLANK: Prisma.EventUpdateManyMutationInput = {
  ...Object.fromEntries(CONTENT_FIELDS.map((field) => [field, null])),
  metadata: Prisma.DbNull,
  findings: Prisma.DbNull,
  searchText: null,
};

/** Retention erases something every minute, and a renewal reads 30,000 rows. */
const RETENTION_RENEWAL_MS = 3_600_000;

/**
 * A name that is a key, as in `{ roles: { "eve@example.org": "owner" } }`, must go. But `eve` is also in the key
 * `level`, and `ana` in the role `manager`. Negated text is left as it is, so this only ever narrows a search.
 */
function byWholeLabels(condition: Condition): Condition {
  if (condition.kind === 'text') return { ...condition, wholeLabels: true };
  if (condition.kind !== 'and' && condition.kind !== 'or') return condition;
  return { ...condition, of: condition.of.map(byWholeLabels) };
}

/** It waits for an index's build with a snapshot that the build waits for, and either may be made to give way. */
async function analyze(query: Query): Promise<void> {
  try {
    await query(sql`ANALYZE events`);
  } catch (error) {
    if (!(error instanceof DatabaseUnavailable && error.isDeadlock)) throw error;
    await analyze(query);
  }
}

export function createEraser(database: SharedDatabase, audit: Audit, redactor: Redactor): Eraser {
  // The planner's statistics quote a sample of each column, so erased text lives on in them until then.
  const renewStatistics = sharingRuns(() => analyze(database.query));
  // One at a time, so that a commit never waits behind more than one batch.
  const batches = createShares(1, 'The turn to erase');
  let statistics = { stale: false, renewedAt: Number.NEGATIVE_INFINITY };

  /** Blanks events and appends the record that names them, in one transaction. */
  function blankAndRecord(actor: Actor, candidates: Sql, details: Record<string, unknown>): Promise<number> {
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
      const [record] = (await appendLocked(session, [toEntry(draft)])).placements;
      if (!record) throw new Error('An erasure was left without its record.');
      await query(sql`SET LOCAL tracks.erasing = on`);
      await prisma.event.updateMany({
        where: { position: { in: positions } },
        data: { ...BLANK, erasedBy: record.position },
      });
      return positions.length;
    });
  }

  async function eraseBatch(
    actor: Actor,
    candidates: Sql,
    details: Record<string, unknown>,
  ): Promise<number> {
    const release = await batches.takeWhenFree(actor.caller ?? LOCAL, 1, LOCAL);
    return blankAndRecord(actor, candidates, details).finally(release);
  }

  async function erase(
    caller: Caller,
    filter: EventFilter,
    reason: string,
    dryRun: boolean,
  ): Promise<number> {
    requireRole(caller, 'ADMIN', 'erase events');
    const conditions = conditionsOf(filter).map(byWholeLabels);
    if (conditions.length === 0) {
      throw invalid([
        { path: ['filter'], message: 'is empty, and would erase everything; say which events' },
      ]);
    }
    const where = sql`${whereVisible(caller, { system: filter.system }, conditions)} AND ${ERASABLE}`;
    // The filter's values are what is to be forgotten, so records name only its fields.
    const filterFields = Object.entries(filter).flatMap(([field, value]) => (value ? [field] : []));
    // An erasure that has begun goes on, even if its client stops waiting.
    const query = database.readsFor(dryRun ? caller : { ...caller, hungUp: LOCAL.hungUp });
    const span = [0, await readSize(query)] as const;
    const scan = (): AsyncGenerator<{ position: number; author: string }[]> =>
      scanLog(query, where, span, { columns: sql`position::float8, author`, chunk: BATCH });

    let count = 0;
    if (dryRun) {
      await audit(caller, 'erasureDryRun', { filterFields });
      for await (const rows of scan()) count += rows.length;
      return count;
    }

    async function findAuthors(): Promise<Set<string>> {
      const found = new Set<string>();
      for await (const rows of scan()) for (const { author } of rows) found.add(author);
      return found;
    }
    let authors: Promise<Set<string>> | undefined;
    const rejections = await eraseRejections(query, {
      scope: caller.scope,
      condition: { kind: 'and', of: conditions },
      authors: () => (authors ??= findAuthors()),
    });
    if (rejections > 0) await audit(caller, 'eraseRejections', { reason, filterFields, rejections });
    for await (const rows of scan()) {
      if (rows.length === 0) continue;
      const candidates = sql`position = ANY (${rows.map((row) => row.position)}::bigint[])`;
      count += await eraseBatch(actorOf(caller), candidates, { reason, filterFields });
    }
    // Also after none, since this may be the second run of one that was interrupted here.
    await renewStatistics();
    await database.durability.size();
    return count;
  }

  async function eraseExpired(days: number): Promise<number> {
    const oldestFirst = sql`received_at < ${instantAt(Date.now() - days * 86_400_000)} ORDER BY received_at`;
    const actor = { author: 'retention', mechanism: 'SCHEDULER' } as const;
    // Looked for without the log's lock first, so that a pass with nothing to do holds up no writer.
    const due = await database.query(sql`SELECT 1 FROM events WHERE ${ERASABLE} AND ${oldestFirst} LIMIT 1`);
    const details = { reason: `retention of ${days} days` };
    const count = due.length > 0 ? await eraseBatch(actor, oldestFirst, details) : 0;
    statistics.stale ||= count > 0;
    if (count === 0 && statistics.stale && Date.now() - statistics.renewedAt >= RETENTION_RENEWAL_MS) {
      await renewStatistics();
      statistics = { stale: false, renewedAt: Date.now() };
    }
    return count;
  }
  return { erase, eraseExpired };
}
