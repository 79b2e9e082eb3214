import { PrismaPg } from '@prisma/adapter-pg';
import { messageOf, OperatorError } from '../errors.ts';
import { PrismaClient } from './generated/client.ts';
import { keepsSession, openPool, type Pool } from './pool.ts';
import { sql } from './sql.ts';

export interface Database {
  /** The model API, for keys, rejections and the log's identity. It shares `control`'s connections. */
  prisma: PrismaClient;
  /** Group commits, and nothing else. */
  writes: Pool;
  /** Quick statements that must get through under any load: key look-ups, hashes, readiness. */
  control: Pool;
  /** Pages, counts and live tails. */
  reads: Pool;
  /** Statistics and exports; on the standby when there is one. */
  analytics: Pool;
  close(): Promise<void>;
}

const WRITE_TIMEOUT_MS = 15_000;

export async function connect(
  url: string,
  readUrl: string | undefined,
  timeoutMs: number,
): Promise<Database> {
  const primary = await reach(url, 'DATABASE_URL');
  const standby = readUrl ? await reach(readUrl, 'DATABASE_READ_URL') : primary;
  const pools = {
    writes: openPool({ ...primary, size: 1, timeoutMs: WRITE_TIMEOUT_MS }),
    control: openPool({ ...primary, size: 4, timeoutMs: WRITE_TIMEOUT_MS }),
    reads: openPool({ ...primary, size: 8, timeoutMs }),
    analytics: openPool({ ...standby, size: 4, timeoutMs }),
  };
  const prisma = new PrismaClient({ adapter: new PrismaPg(pools.control.driver) });
  async function close(): Promise<void> {
    await prisma.$disconnect();
    await Promise.all(Object.values(pools).map((pool) => pool.driver.end()));
  }
  return { prisma, ...pools, close };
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

export async function checkServer({ control }: Database): Promise<void> {
  const [server] = await control.query<{ version: number; encoding: string }>(sql`
    SELECT current_setting('server_version_num')::int / 10000 AS version,
           current_setting('server_encoding') AS encoding`);
  if (server && server.version < 15) {
    throw new OperatorError(`DATABASE_URL is PostgreSQL ${server.version}; Tracks needs 15 or later.`);
  }
  if (server?.encoding !== 'UTF8') {
    throw new OperatorError(`DATABASE_URL has encoding ${server?.encoding}; create the database with UTF8.`);
  }
}
