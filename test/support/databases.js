// Makes and drops the tests' databases. Where `server` is a Citus coordinator, each is made on its workers too.
import { randomUUID } from 'node:crypto';
import { sql } from './sql.js';

const at = (server, changes) => Object.assign(new URL(server), changes).href;
const onAll = (urls, statement) => Promise.all(urls.map((url) => sql(url, statement)));

/** Empty unless the URL's own database has Citus. Every node takes the same credentials. */
export async function nodesOf(server) {
  const [{ hasCitus }] = await sql(server, `SELECT to_regclass('pg_dist_node') IS NOT NULL AS "hasCitus"`);
  if (!hasCitus) return [];
  return sql(
    server,
    'SELECT nodename AS hostname, nodeport AS port, groupid FROM pg_dist_node ORDER BY nodeid',
  );
}

const SHOW_SHARDS = '?options=-c%20citus.show_shards_for_app_name_prefixes=*';

/** A worker's catalogue hides its shards, unless it is asked not to. */
export function urlsOf(url, nodes) {
  const workers = nodes.filter(({ groupid }) => groupid !== 0);
  return [url, ...workers.map(({ hostname, port }) => at(url, { hostname, port, search: SHOW_SHARDS }))];
}

async function joinNodes(url, nodes) {
  await onAll(urlsOf(url, nodes), 'CREATE EXTENSION citus');
  for (const { hostname, port, groupid } of nodes) {
    await sql(url, `SELECT ${groupid === 0 ? 'citus_set_coordinator_host' : 'citus_add_node'}($1, $2)`, [
      hostname,
      port,
    ]);
  }
}

/** Its time zone and date style are awkward on purpose: nothing may depend on them. */
export async function makeDatabase(server, nodes, template = 'template1') {
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  await onAll(urlsOf(server, nodes), `CREATE DATABASE ${name} TEMPLATE ${template}`);
  await onAll(urlsOf(server, nodes), `ALTER DATABASE ${name} SET timezone = 'Asia/Kathmandu'`);
  await onAll(urlsOf(server, nodes), `ALTER DATABASE ${name} SET datestyle = 'SQL, DMY'`);
  const url = at(server, { pathname: name });
  if (nodes.length > 0 && template === 'template1') await joinNodes(url, nodes);
  return url;
}

export const nameOf = (url) => new URL(url).pathname.slice(1);

/** A database that is in use cannot be copied, and Citus keeps a process in each. */
export async function disconnectAll(server, nodes, name) {
  await onAll(
    urlsOf(server, nodes),
    `SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '${name}' AND backend_type !~ 'autovacuum'`,
  );
}

export async function dropDatabase(server, nodes, url) {
  for (const node of urlsOf(server, nodes))
    await sql(node, `DROP DATABASE IF EXISTS ${nameOf(url)} WITH (FORCE)`);
}
