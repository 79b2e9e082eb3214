// Migrations run on `pg`, since Prisma Client takes one statement at a time.
import pg from 'pg';
import { CONNECT_TIMEOUT_MS } from '../pool.ts';
import { processOf } from '../process-id.ts';
import type { Query } from '../sql.ts';

export interface Connection {
  client: pg.Client;
  query: Query;
}

/** Frees the locks of a server that froze or was cut off. */
const IDLE_TRANSACTION_MS = 15_000;

/** Lifts the limits on a statement's time that the role or the database may have. */
function liftTimeouts(scope: 'transaction' | 'session'): string {
  // By way of pg_settings, since not every version has all of them.
  return `SELECT set_config(name, '0', ${scope === 'transaction'}) FROM pg_settings
    WHERE name IN ('statement_timeout', 'lock_timeout', 'transaction_timeout', 'idle_session_timeout')`;
}

/** For steps that cannot be in a transaction. Not behind a pooler, whose other clients would inherit it. */
export async function liftSessionTimeouts(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
  // A pooler invents the process id that it announces, which `pg` does not declare.
  const isDirect = rows[0]?.pid === processOf(client);
  if (isDirect) await client.query(liftTimeouts('session'));
}

/** Its settings end with the transaction, so none is left to a pooler's other clients. */
export const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED; ${liftTimeouts('transaction')};
  SET LOCAL idle_in_transaction_session_timeout = ${IDLE_TRANSACTION_MS}`;

export async function withConnection<Result>(
  url: string,
  work: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  const client = new pg.Client({
    connectionString: url,
    application_name: 'tracks upgrade',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: CONNECT_TIMEOUT_MS,
  });
  // A broken connection fails the statement that uses it. Without a listener it would end the process.
  client.on('error', () => {});
  try {
    await client.connect();
    return await work({ client, query: async ({ text, values }) => (await client.query(text, values)).rows });
  } finally {
    await client.end();
  }
}
