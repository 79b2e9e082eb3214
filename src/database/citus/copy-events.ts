// Fills the staged table from the old one, a batch to a transaction, while servers go on writing to the old one.
import type { StepContext } from '../migrations/transaction.ts';
import { raw, type Sql, sql } from '../sql.ts';
import { commitShardsTogether } from './cluster.ts';
import { STAGE, STAGED } from './staged-table.ts';

const BATCH = 10_000;

export interface Copied {
  /** Every row before this position has been copied. */
  done: number;
  total: number;
  /** Whether more than one batch was left. */
  isBehind: boolean;
}

/** These commits are long over, so each row can have a segment of its own, which spreads them best. */
function copyRows(condition: Sql): Sql {
  return sql`INSERT INTO ${raw(STAGED)} SELECT *, position FROM events WHERE ${condition}`;
}

/** The first position is below 0 only in a damaged log, which is copied as it is, for `verify` to report. */
async function copyNew({ query }: StepContext): Promise<Copied> {
  const [staged] = await query<{ last: string | null }>(raw(`SELECT max(position) AS last FROM ${STAGED}`));
  const isNew = staged?.last ? sql`position > ${staged.last}::bigint` : raw('TRUE');
  const [next] = await query<{ last: string | null; rows: number; total: number }>(sql`
    SELECT max(position) AS last, count(*)::int AS rows, (SELECT coalesce(max(position) + 1, 0)::float8 FROM events) AS total
    FROM (SELECT position FROM events WHERE ${isNew} ORDER BY position LIMIT ${BATCH}) batch`);
  const { last = null, rows = 0, total = 0 } = next ?? {};
  if (last === null) return { done: total, total, isBehind: false };
  await query(copyRows(sql`${isNew} AND position <= ${last}::bigint`));
  return { done: Number(last) + 1, total, isBehind: rows === BATCH };
}

/** Returns whether more may be left. A row that has not been copied yet is left to its turn. */
async function copyChanged({ query }: StepContext): Promise<boolean> {
  const changed = await query<{ position: string }>(
    raw(`DELETE FROM ${STAGE}.changed
      WHERE position IN (SELECT position FROM ${STAGE}.changed LIMIT ${BATCH}) RETURNING position`),
  );
  if (changed.length === 0) return false;
  const stale = await query<{ position: string }>(sql`
    DELETE FROM ${raw(STAGED)} WHERE position = ANY (${changed.map(({ position }) => position)}::bigint[])
    RETURNING position`);
  await query(copyRows(sql`position = ANY (${stale.map(({ position }) => position)}::bigint[])`));
  return changed.length === BATCH;
}

export async function copyBatch(context: StepContext): Promise<Copied> {
  await commitShardsTogether(context.query, STAGED);
  const hasMoreChanges = await copyChanged(context);
  const copied = await copyNew(context);
  return { ...copied, isBehind: copied.isBehind || hasMoreChanges };
}

/** The old table is about to be dropped, so the copy is not taken on trust. */
export async function checkCopy({ query }: StepContext): Promise<void> {
  const [copy] = await query<{ rows: string; last: string | null }>(
    raw(`SELECT count(*) AS rows, max(position) AS last FROM ${STAGED}`),
  );
  const [old] = await query<{ rows: string }>(
    sql`SELECT count(*) AS rows FROM events WHERE position <= ${copy?.last}::bigint`,
  );
  if (copy?.rows !== old?.rows)
    throw new Error(`the copy has ${copy?.rows} events where the log has ${old?.rows}`);
}
