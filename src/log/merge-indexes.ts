import { type Query, sql } from '../database/sql.ts';
import { readSize } from './tree.ts';

/** Enough for a merge to be efficient, and few enough for a search to read them unmerged in a moment. */
const MERGE_EVENTS = 10_000;

/** Returns a job that merges the search indexes' pending entries, so that no commit has to. */
export function createIndexMerger(query: Query): () => Promise<void> {
  let mergedAt = 0;
  return async () => {
    const size = await readSize(query);
    if (size - mergedAt < MERGE_EVENTS) return;
    mergedAt = size;
    // Only an index's owner may. For any other role, autovacuum and the occasional commit do it.
    await query(sql`
      SELECT gin_clean_pending_list(oid) FROM pg_class
      WHERE oid IN ('events_by_metadata'::regclass, 'events_by_text'::regclass) AND pg_has_role(relowner, 'USAGE')`);
  };
}
