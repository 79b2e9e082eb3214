// The connections beneath Prisma Client.

import pg from 'pg';
import { messageOf } from '../errors.ts';
import { cancelOnAbort } from './cancel.ts';
import { abandoned, explain, unavailable } from './failures.ts';
import type { QueryOptions } from './sql.ts';

export interface PoolOptions {
  url: string;
  size: number;
  timeoutMs: number;
  /** False behind a transaction pooler, where a setting outlives neither statement nor transaction. */
  keepsSession: boolean;
}

export type Run = (statement: pg.QueryConfig, options?: QueryOptions) => Promise<pg.QueryResult>;

/** One connection, lent for one transaction. */
export interface Lease {
  begin(): Promise<pg.QueryResult>;
  run: Run;
  release(): void;
}

/** A share of the database's connections. Each kind of work has its own, so none starves another. */
export interface Pool {
  run: Run;
  lease(): Promise<Lease>;
  close(): Promise<void>;
}

/** Each takes memory in every connection, and clients choose what is asked. */
const MAX_PREPARED = 100;
export const CONNECT_TIMEOUT_MS = 10_000;
/** Ends the transaction of a server that froze or was cut off while it held the log's lock. */
const IDLE_TRANSACTION_MS = 10_000;

export function openPool({ url, size, timeoutMs, keepsSession }: PoolOptions): Pool {
  const driver = new pg.Pool({
    connectionString: url,
    application_name: 'tracks',
    max: size,
    idleTimeoutMillis: 60_000,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    // The backstop for a connection that has gone silent; the database's own timeout comes first.
    query_timeout: timeoutMs + 5000,
    ...(keepsSession && { statement_timeout: timeoutMs }),
    // Prisma shifts times unless the session is in UTC. PgBouncer carries these across transactions.
    onConnect: (client) => client.query("SET TIME ZONE 'UTC'; SET DateStyle = 'ISO'"),
  });
  // A broken connection fails the statement that uses it. Without listeners it would end the process.
  driver.on('error', () => {});
  driver.on('connect', (client) => client.on('error', () => {}));

  const names = new Map<string, string>();
  function nameOf(text: string): string | undefined {
    if (keepsSession && !names.has(text) && names.size < MAX_PREPARED) names.set(text, `s${names.size}`);
    return names.get(text);
  }

  const begin = `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL statement_timeout = ${timeoutMs};
    SET LOCAL idle_in_transaction_session_timeout = ${IDLE_TRANSACTION_MS}`;

  async function lease(): Promise<Lease> {
    const client = await driver.connect().catch(unavailable);
    let failure: unknown;
    const run: Run = async (statement, { prepare, signal } = {}) => {
      if (failure) throw failure;
      if (signal?.aborted) {
        failure = abandoned();
        throw failure;
      }
      const stopWatching = signal && cancelOnAbort(client, signal);
      try {
        return await client.query({ ...statement, name: prepare ? nameOf(statement.text) : undefined });
      } catch (error) {
        failure = signal?.aborted ? abandoned() : explain(error, timeoutMs);
        throw failure;
      } finally {
        stopWatching?.();
        // A request to cancel may still be on its way, and must not meet another statement.
        if (signal?.aborted) failure ??= abandoned();
      }
    };
    // After a failure the connection is closed. That rolls back, even when it has stopped answering.
    return { begin: () => run({ text: begin }), run, release: () => client.release(Boolean(failure)) };
  }

  const run: Run = async (statement, options) => {
    const connection = await lease();
    try {
      if (keepsSession) return await connection.run(statement, options);
      await connection.begin();
      const result = await connection.run(statement, options);
      await connection.run({ text: 'COMMIT' });
      return result;
    } finally {
      connection.release();
    }
  };
  return { run, lease, close: () => driver.end() };
}

/** Whether the server behind `url` takes start-up settings. A pooler refuses or ignores them. */
export async function keepsSession(url: string): Promise<boolean> {
  const marker = 12_345;
  const client = new pg.Client({
    connectionString: url,
    statement_timeout: marker,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
  });
  client.on('error', () => {});
  try {
    await client.connect();
    // A pooler also invents the process id that it announces, which `pg` does not declare.
    const { rows } = await client.query(
      "SELECT current_setting('statement_timeout') AS t, pg_backend_pid() AS pid",
    );
    return rows[0].t === `${marker}ms` && rows[0].pid === Reflect.get(client, 'processID');
  } catch (error) {
    if (/startup parameter/i.test(messageOf(error))) return false;
    throw error;
  } finally {
    await client.end();
  }
}
