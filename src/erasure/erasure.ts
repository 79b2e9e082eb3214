// An admin's erasure of the events that match a filter, and of the rejections that are about them.
import { type Query, type Sql, sql } from '../database/sql.ts';
import { invalid, type Refusal } from '../errors.ts';
import type { Act } from '../event/acts.ts';
import { type Caller, deny, LOCAL, requireRole } from '../event/caller.ts';
import { forgetErased } from '../log/rollups/advance.ts';
import { scanLog } from '../log/scan.ts';
import type { SharedDatabase } from '../log/shared-database.ts';
import { type Audit, actorOf } from '../log/system.ts';
import { readSize } from '../log/tree.ts';
import type { Condition } from '../query/condition.ts';
import { conditionsOf, type EventFilter, whereVisible } from '../query/filter.ts';
import { BATCH, type Batch, type Blanker, ERASABLE } from './blank.ts';
import { eraseRejections } from './erase-rejections.ts';
import { type Candidate, countByHolds, sortByHolds } from './held.ts';

export interface Eraser {
  /** Returns the number of events erased, or with `dryRun`, the number that would be. */
  erase(caller: Caller, filter: EventFilter, reason: string, dryRun: boolean): Promise<number>;
}

type Match = Candidate & { author: string };

/** The erasable matches among the log's first `size` events, a batch at a time. */
export function scanErasable(query: Query, where: Sql, size: number): AsyncGenerator<Match[]> {
  const columns = sql`position::float8, organization, author`;
  return scanLog(query, sql`${where} AND ${ERASABLE}`, [0, size], { columns, chunk: BATCH });
}

/**
 * A name that is a key, as in `{ roles: { "eve@example.org": "owner" } }`, must go. But `eve` is also in the key
 * `level`, and `ana` in the role `manager`. Negated text is left as it is, so this only ever narrows a search.
 */
function byWholeLabels(condition: Condition): Condition {
  if (condition.kind === 'text') return { ...condition, wholeLabels: true };
  if (condition.kind !== 'and' && condition.kind !== 'or') return condition;
  return { ...condition, of: condition.of.map(byWholeLabels) };
}

function conditionsToErase(filter: EventFilter): Condition[] {
  const conditions = conditionsOf(filter).map(byWholeLabels);
  if (conditions.length > 0) return conditions;
  throw invalid([{ path: ['filter'], message: 'is empty, and would erase everything; say which events' }]);
}

function refusalOfHeld(caller: Caller, act: Act, what: string): Refusal {
  return deny(caller, act, `${what} Narrow the filter, or have the hold released.`, 'CONFLICT');
}

export function createEraser(database: SharedDatabase, audit: Audit, blanker: Blanker): Eraser {
  /** Undefined, with none erased, if any is held. */
  async function eraseBatch(query: Query, batch: Omit<Batch, 'sorted'>): Promise<number | undefined> {
    for (;;) {
      const sorted = await sortByHolds(query, batch.candidates);
      if (sorted.held > 0) return undefined;
      const count = await blanker.blank({ ...batch, sorted });
      if (count !== undefined) return count;
    }
  }

  async function erase(
    caller: Caller,
    filter: EventFilter,
    reason: string,
    dryRun: boolean,
  ): Promise<number> {
    const act = dryRun ? 'erasureDryRun' : 'eraseEvents';
    requireRole(caller, 'ADMIN', act);
    const conditions = conditionsToErase(filter);
    const where = whereVisible(caller, { system: filter.system }, conditions);
    // The filter's values are what is to be forgotten, so records name only its fields.
    const filterFields = Object.entries(filter).flatMap(([field, value]) => (value ? [field] : []));
    // An erasure that has begun goes on, even if its client stops waiting.
    const query = database.readsFor(dryRun ? caller : { ...caller, hungUp: LOCAL.hungUp });
    const size = await readSize(query);
    const scan = (): AsyncGenerator<Match[]> => scanErasable(query, where, size);

    if (dryRun) await audit(caller, 'erasureDryRun', { filterFields });
    const { free, held } = await countByHolds(query, scan());
    if (held > 0) {
      const result = dryRun ? 'would be' : 'was';
      const share = `${held} of the ${held + free} matching events`;
      throw refusalOfHeld(caller, act, `A legal hold covers ${share}, so nothing ${result} erased.`);
    }
    if (dryRun) return free;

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

    const record = { actor: actorOf(caller), scope: caller.scope, details: { reason, filterFields } };
    let count = 0;
    let metHold = false;
    for await (const candidates of scan()) {
      const erased = await eraseBatch(query, { ...record, candidates });
      metHold = erased === undefined;
      if (erased === undefined) break;
      count += erased;
    }
    // Also after none, since this may be the second run of one that was interrupted here.
    await forgetErased(query);
    await blanker.renewStatistics();
    await database.durability.size();
    if (!metHold) return count;
    throw refusalOfHeld(
      caller,
      act,
      `A legal hold was placed meanwhile, so the erasure stopped after ${count} events.`,
    );
  }
  return { erase };
}
