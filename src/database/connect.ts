import { messageOf, OperatorError } from '../errors.ts';
import { type Client, createClient, type Session } from './client.ts';
import { keepsSession, openPool } from './pool.ts';
import { type Query, sql } from './sql.ts';

/** Its own `prisma` and `query` are for quick statements that must get through under any load. */
export interface Database extends Session {
  /** Commits of events. */
  writes: Query;
  /** Pages, counts and live tails. */
  reads: Query;
  /** Statistics and exports; on the standby when there is one. */
  analytics: Query;
  /** On the one connection of `writes`: a server's transactions all take the log's lock in any case. */
  transaction: Client['transaction'];
  close(): Promise<void>;
}

export const CONNECTIONS = { writes: 1, control: 4, reads: 8, analytics: 4 } as const;
const WRITE_TIMEOUT_MS = 15_000;

export async function connect(
  url: string,
  readUrl: string | undefined,
  timeoutMs: number,
): Promise<Database> {
  const primary = await reach(url, 'DATABASE_URL');
  const standby = readUrl ? await reach(readUrl, 'DATABASE_READ_URL') : primary;
  const pools = {
    writes: openPool({ ...primary, size: CONNECTIONS.writes, timeoutMs: WRITE_TIMEOUT_MS }),
    control: openPool({ ...primary, size: CONNECTIONS.control, timeoutMs: WRITE_TIMEOUT_MS }),
    reads: openPool({ ...primary, size: CONNECTIONS.reads, timeoutMs }),
    analytics: openPool({ ...standby, size: CONNECTIONS.analytics, timeoutMs }),
  };
  const { prisma, queryOn, transaction } = createClient({
    models: pools.control,
    transactions: pools.writes,
  });
  return {
    prisma,
    query: queryOn(pools.control),
    writes: queryOn(pools.writes),
    reads: queryOn(pools.reads),
    analytics: queryOn(pools.analytics),
    transaction,
    async close() {
      await prisma.$disconnect();
      await Promise.all(Object.values(pools).map((pool) => pool.close()));
    },
  };
}

async function reach(url: string, setting: string): Promise<{ url: string; keepsSession: boolean }> {
  try {
    return { url, keepsSession: await keepsSession(url) };
  } catch (error) {
    throw new OperatorError(
      `Cannot connect to ${setting} (${withoutCredentials(url)}): ${messageOf(error)}.`,
    );
  }
}

export function withoutCredentials(url: string): string {
  if (!URL.canParse(url)) return 'a PostgreSQL URL';
  const { protocol, host, pathname } = new URL(url);
  return `${protocol}//${host}${pathname}`;
}

export async function checkServer({ query }: Database): Promise<void> {
  const [server] = await query<{ version: number; encoding: string }>(sql`
    SELECT current_setting('server_version_num')::int / 10000 AS version,
           current_setting('server_encoding') AS encoding`);
  if (server && server.version < 15) {
    throw new OperatorError(`DATABASE_URL is PostgreSQL ${server.version}; Tracks needs 15 or later.`);
  }
  if (server?.encoding !== 'UTF8') {
    throw new OperatorError(`DATABASE_URL has encoding ${server?.encoding}; create the database with UTF8.`);
  }
}
