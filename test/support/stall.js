import pg from 'pg';
import { expect, onTestFinished } from 'vitest';

/** Runs `statement` in a transaction, and holds its locks until the returned function is called. */
export async function hold({ databaseUrl }, statement) {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  await client.query(`BEGIN; ${statement}`);
  onTestFinished(() => client.end());
  return () => client.query('ROLLBACK');
}

/** Makes every text search wait, as a slow one would, until `release` is called. */
export async function stallSearches(tracks) {
  // Only reads use this operator. Found first on their path, it waits for a lock that the test holds.
  await tracks.sqlOnAllNodes(`SET citus.enable_ddl_propagation = off;
    CREATE FUNCTION stall(text, text) RETURNS boolean LANGUAGE sql AS 'SELECT pg_advisory_xact_lock_shared(1) IS NOT NULL';
    CREATE OPERATOR public.~~ (FUNCTION = stall, LEFTARG = text, RIGHTARG = text);
    ALTER DATABASE ${new URL(tracks.databaseUrl).pathname.slice(1)} SET search_path = public, pg_catalog`);
  const releases = await Promise.all(
    tracks.nodeUrls().map((databaseUrl) => hold({ databaseUrl }, 'SELECT pg_advisory_xact_lock(1)')),
  );
  // On Citus the workers wait for the lock, and the coordinator for them.
  const waiting = `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'tracks'
    AND (wait_event = 'advisory' OR state = 'active' AND wait_event = 'ClientRead' AND query_start < now() - interval '1 second')`;
  return {
    release: () => Promise.all(releases.map((release) => release())),
    untilWaiting: (count) => expect.poll(() => tracks.sql(waiting), { timeout: 20_000 }).toHaveLength(count),
  };
}
