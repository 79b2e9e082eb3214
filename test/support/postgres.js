// One real PostgreSQL, or one Citus cluster, for a whole run. Each test server gets a database of its own in it.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { distribute } from '../../dist/database/citus/distribute.js';
import { startEmbedded } from '../../dist/database/embedded/supervise.js';
import { migrate } from '../../dist/database/migrate.js';
import { dropDatabase, makeDatabase, nameOf, nodesOf } from './databases.js';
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
  const url = external ?? embedded.url;
  const nodes = await nodesOf(url);
  // Copying it is much quicker than applying the migrations for each test.
  const template = await makeDatabase(url, nodes);
  await migrate(template);
  if (nodes.length > 0) await distribute(template, { shards: 4 });
  provide('scratch', scratch);
  provide('postgresUrl', url);
  provide('template', nameOf(template));
  provide('citusNodes', nodes);
  return async () => {
    await dropDatabase(url, nodes, template);
    await embedded?.stop();
    rmSync(scratch, { recursive: true });
  };
}
