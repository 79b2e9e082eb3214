import { TELL_WORKERS } from './citus/cluster.ts';
import { type Query, sql } from './sql.ts';

/** Lets this transaction's UPDATE past the trigger on events. */
export async function allowChanges(query: Query): Promise<void> {
  await query(TELL_WORKERS);
  await query(sql`SET LOCAL tracks.erasing = on`);
}
