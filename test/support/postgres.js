// One real PostgreSQL for a whole run. Each test server gets a database of its own in it.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmbedded } from '../../dist/database/embedded/supervise.js';
import { sql } from './sql.js';

/** Tests open thousands of connections to a cluster that is then thrown away. Crashes get their own. */
async function makeQuick(url) {
  await sql(url, 'ALTER SYSTEM SET fsync = off');
  await sql(url, `SET scram_iterations = 1; ALTER ROLE CURRENT_USER PASSWORD '${new URL(url).password}'`);
  await sql(url, 'SELECT pg_reload_conf()');
}

export default async function setup({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), 'tracks-test-'));
  const external = process.env.TEST_DATABASE_URL;
  const embedded = external ? undefined : await startEmbedded(join(scratch, 'cluster'), 'server');
  if (embedded) await makeQuick(embedded.url);
  provide('scratch', scratch);
  provide('postgresUrl', external ?? embedded.url);
  return async () => {
    await embedded?.stop();
    rmSync(scratch, { recursive: true });
  };
}
