// A coordinator and two workers, beside one database of the same PostgreSQL with the same events.
import { deepStrictEqual } from 'node:assert';
import { readWorkers } from '../../dist/database/citus/cluster.js';
import { startCitus } from '../support/citus.js';
import { makeDatabase } from '../support/databases.js';
import { sql } from '../support/sql.js';
import { firstScreen, timing } from './analytics.js';
import { addRow, compare, figure, interleave } from './report.js';
import { ask, eventStream, readPages, settle, writeLoad, writes } from './work.js';

const EVENTS = 300_000;
const BY_METADATA = '{ eventStats(groupByMetadata: ["group"], limit: 10) { keys count } }';

async function reportSpread({ database }) {
  const workers = await readWorkers(({ text, values }) => sql(database, text, values));
  addRow('Events on each worker', workers.map(({ events }) => events.toLocaleString('en')).join(' and '));
  const [{ least, most }] = await sql(
    database,
    "SELECT min(result::int) AS least, max(result::int) AS most FROM run_command_on_shards('events', 'SELECT count(*) FROM %s')",
  );
  addRow('Events on the emptiest and the fullest shard', `${figure(least)} and ${figure(most)}`);
}

async function measure(lab, cluster, { rounds, seconds }) {
  const servers = {
    spread: await lab.tracks(await makeDatabase(cluster.url, cluster.nodes)),
    plain: await lab.tracks(await makeDatabase(cluster.url, [])),
  };
  await lab.command(servers.spread, 'distribute');
  const streams = new Map(Object.values(servers).map((server) => [server, eventStream(7)]));

  async function beside(work, unit, turnOf, times = rounds) {
    const results = await interleave(times, { spread: turnOf(servers.spread), plain: turnOf(servers.plain) });
    compare([work, 'on one database'], unit, results.spread, results.plain);
    return results;
  }
  const writing = (write, options) => (server) => () =>
    writeLoad(server, write(streams.get(server)), options);

  // Its three rounds and their warm-up fill the logs.
  await beside(
    '`POST /events`',
    'rate',
    writing(writes.postEvents, { connections: 2, requests: EVENTS / 4000 }),
    3,
  );
  await settle(...Object.values(servers));
  await reportSpread(servers.spread);
  const questions = {
    "The explorer's first screen": (server) => firstScreen(server, {}),
    'A count by metadata, which reads every event': (server) => ask(server, BY_METADATA),
  };
  for (const [work, question] of Object.entries(questions)) {
    const { spread, plain } = await beside(work, 'p50', (server) => timing(() => question(server)));
    deepStrictEqual(spread[0].answer, plain[0].answer);
  }
  await beside('Filtered page of 50, 10 connections', 'rate', (server) =>
    readPages(server, 'events(filter: { organization: [$name] }, first: 50)', seconds),
  );
  await beside(
    '`POST /event`, 100 connections',
    'rate',
    writing(writes.postEvent, { connections: 100, seconds }),
  );
  await beside(
    '`POST /event`, one connection, median',
    'p50',
    writing(writes.postEvent, { connections: 1, seconds }),
  );
  await Promise.all(Object.values(servers).map((server) => server.stop()));
}

export async function citus(lab, options) {
  const cluster = await startCitus({ settings: 'shared_buffers = 512MB\nmax_wal_size = 4GB\njit = off' });
  await measure(lab, cluster, options).finally(cluster.stop);
}
