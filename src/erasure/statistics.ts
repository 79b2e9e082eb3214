// The planner's statistics quote a sample of each column, so erased text lives on in them until they are renewed.
import { type Query, sql } from '../database/sql.ts';

/** Returns a function that resolves once a renewal which began after the call is done. Calls share one. */
export function createStatisticsRenewal(query: Query): () => Promise<void> {
  let running: Promise<unknown> = Promise.resolve();
  let next: Promise<void> | undefined;

  async function renew(): Promise<void> {
    next = undefined;
    await query(sql`ANALYZE events`);
  }

  return () => {
    next ??= running.then(renew);
    running = next.catch(() => {});
    return next;
  };
}
