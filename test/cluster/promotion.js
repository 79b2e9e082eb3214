import { expect } from 'vitest';
import { sql } from '../support/sql.js';

const CLOSELY = { timeout: 60_000, interval: 50 };

/** When a standby left recovery, and when it first committed, as seen without Tracks. */
export async function watchPromotion(node) {
  const url = node.superuserUrl('postgres');
  await expect
    .poll(() => sql(url, 'SELECT pg_is_in_recovery() AS standby'), CLOSELY)
    .toEqual([{ standby: false }]);
  const promoted = performance.now();
  // In strict mode, this waits until another node follows the new primary.
  await sql(url, "SELECT pg_logical_emit_message(true, 'probe', '')");
  return { promoted, couldCommit: performance.now() };
}
