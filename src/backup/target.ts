// The database to restore into. Unlike storage, it is opened without migrating it: one that turns out
// to hold something must be left as it was, and an empty one first needs the backup's own tables.
import { resolve } from 'node:path';
import type { Config } from '../config.ts';
import { checkServer, connect, type Database } from '../database/connect.ts';
import { startEmbedded } from '../database/embedded/supervise.ts';
import { withoutCredentials } from '../database/hosts.ts';
import { migrate } from '../database/migrate.ts';

export interface Target {
  database: Database;
  /** Where the data is, fit to print. */
  location: string;
  /** Applies the pending migrations, all of them or those named. */
  migrate(only?: string[]): Promise<void>;
  close(): Promise<void>;
  /** Stops an embedded database without waiting for our own statements. */
  abandon(): Promise<void>;
}

export async function openTarget(config: Config): Promise<Target> {
  const folder = resolve(config.dataDir);
  const source = config.databaseUrl
    ? { url: config.databaseUrl, stop: async () => {} }
    : await startEmbedded(folder, 'command');
  let database: Database | undefined;
  async function close(): Promise<void> {
    await database?.close();
    await source.stop();
  }
  try {
    database = await connect(source.url, undefined, config.statementTimeoutMs);
    await checkServer(database);
    const { primaryUrl } = database;
    return {
      database,
      location: config.databaseUrl ? withoutCredentials(config.databaseUrl) : folder,
      migrate: async (only) => migrate(await primaryUrl(), { only }),
      close,
      abandon: source.stop,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
