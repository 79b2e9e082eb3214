import { hash, randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import pg from 'pg';
import { messageOf, OperatorError } from '../errors.ts';
import { CONNECT_TIMEOUT_MS } from './pool.ts';
import { type Query, raw, sql } from './sql.ts';

const FOLDER = new URL('../../prisma/migrations/', import.meta.url);

/** The table that Prisma Migrate keeps, so that `prisma migrate status` agrees with us. */
const CREATE_HISTORY = raw(`
  CREATE TABLE IF NOT EXISTS _prisma_migrations (
    id varchar(36) PRIMARY KEY,
    checksum varchar(64) NOT NULL,
    finished_at timestamptz,
    migration_name varchar(255) NOT NULL,
    logs text,
    rolled_back_at timestamptz,
    started_at timestamptz NOT NULL DEFAULT now(),
    applied_steps_count integer NOT NULL DEFAULT 0
  )`);

/** The migrations that this database lacks. It fails if the database has one that we lack. */
export async function pendingMigrations(query: Query): Promise<string[]> {
  const known = readdirSync(FOLDER)
    .filter((name) => /^\d/.test(name))
    .sort();
  const history = await query(sql`
    SELECT FROM pg_tables WHERE tablename = '_prisma_migrations' AND schemaname = ANY (current_schemas(false))`);
  if (history.length === 0) return known;
  const applied = await query<{ name: string }>(sql`
    SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL`);
  const foreign = applied.find(({ name }) => !known.includes(name));
  if (foreign) {
    throw new OperatorError(
      `The database has migration ${foreign.name}, from a newer Tracks or another program. Upgrade Tracks, or give it a database of its own.`,
    );
  }
  return known.filter((name) => !applied.some((row) => row.name === name));
}

async function applyPending(query: Query): Promise<void> {
  await query(sql`BEGIN ISOLATION LEVEL READ COMMITTED`);
  // Servers that start at the same moment take turns; the later ones find nothing left to do.
  await query(sql`SELECT pg_advisory_xact_lock(8002, 0)`);
  await query(CREATE_HISTORY);
  for (const name of await pendingMigrations(query)) {
    const script = readFileSync(new URL(`${name}/migration.sql`, FOLDER), 'utf8');
    await query(raw(script));
    await query(sql`
      INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
      VALUES (${randomUUID()}, ${hash('sha256', script)}, ${name}, clock_timestamp(), 1)`);
  }
  await query(sql`COMMIT`);
}

/**
 * Applies the committed migrations without Prisma's schema engine, which needs a download. It runs on
 * `pg`, since Prisma Client takes one statement at a time.
 */
export async function migrate(url: string): Promise<void> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
  client.on('error', () => {});
  try {
    await client.connect();
    await applyPending(async ({ text, values }) => (await client.query(text, values)).rows);
  } catch (error) {
    throw new OperatorError(`Cannot create the tables: ${messageOf(error)}.`);
  } finally {
    await client.end();
  }
}
