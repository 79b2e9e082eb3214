import pg from 'pg';
import { codeOf, messageOf, Refusal } from '../errors.ts';
import { type Query, raw } from './sql.ts';

export interface PoolOptions {
  url: string;
  size: number;
  timeoutMs: number;
  /** False behind a transaction pooler, where a setting outlives neither statement nor transaction. */
  keepsSession: boolean;
}

/** A share of the database's connections. Each kind of work has its own, so none starves another. */
export interface Pool {
  driver: pg.Pool;
  query: Query;
  transaction<Result>(work: (query: Query) => Promise<Result>): Promise<Result>;
}

/** Each takes memory in every connection, and clients choose what is asked. */
const MAX_PREPARED = 100;
const CONNECT_TIMEOUT_MS = 10_000;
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

  function queryOn(client: pg.Pool | pg.PoolClient): Query {
    return async ({ text, values }, options) => {
      try {
        return (await client.query({ text, values, name: options?.prepare ? nameOf(text) : undefined })).rows;
      } catch (error) {
        throw explain(error, timeoutMs);
      }
    };
  }

  const begin = raw(`BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL statement_timeout = ${timeoutMs};
    SET LOCAL idle_in_transaction_session_timeout = ${IDLE_TRANSACTION_MS}`);

  async function transaction<Result>(work: (query: Query) => Promise<Result>): Promise<Result> {
    const client = await driver.connect().catch(unavailable);
    const query = queryOn(client);
    let committed = false;
    try {
      await query(begin);
      const result = await work(query);
      await query(raw('COMMIT'));
      committed = true;
      return result;
    } finally {
      // Closing the connection rolls back, and works even when it has stopped answering.
      client.release(!committed);
    }
  }

  const query: Query = keepsSession ? queryOn(driver) : (statement) => transaction((run) => run(statement));
  return { driver, query, transaction };
}

export class DatabaseUnavailable extends Refusal {
  constructor(cause: unknown) {
    super('UNAVAILABLE', 'The database is not available. Try again shortly.');
    this.cause = cause;
  }
}

/** For `catch`, on work that can only fail through the database being out of reach. */
export function unavailable(cause: unknown): never {
  throw new DatabaseUnavailable(cause);
}

/** SQLSTATEs that say nothing of the statement: connection, rollback, resources, shutdown, read-only. */
const PASSING_FAULT = /^(08|40|53|57|58|25006|25P03|55P03|55000)/;

function explain(error: unknown, timeoutMs: number): unknown {
  if (codeOf(error) === '57014') {
    const message = `The query ran past the statement timeout of ${timeoutMs} ms. Narrow its filter or dates.`;
    return new Refusal('UNAVAILABLE', message);
  }
  const aboutStatement = error instanceof pg.DatabaseError && !PASSING_FAULT.test(error.code ?? '');
  return aboutStatement ? error : new DatabaseUnavailable(error);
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
