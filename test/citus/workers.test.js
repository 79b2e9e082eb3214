import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { backUp } from '../../src/backup/backup.ts';
import { connect } from '../../src/database/connect.ts';
import { startWriters } from '../faults/writers.js';
import { nameOf } from '../support/databases.js';
import { startProxy } from '../support/proxy.js';
import { sql } from '../support/sql.js';
import { anEvent, scratchFolder, startTracks } from '../support/tracks.js';
import { metric } from '../support/verify.js';
import { keepDoing, LONG, PATIENTLY, problemsOf, shardsOf, useCitus } from './cluster.js';

const citus = useCitus({ workers: 3 });
const statusOf = async (tracks, path) => (await tracks.request(path)).status;

test(
  'while a killed worker is down all that needs it gets 503, and nothing acknowledged is lost',
  async () => {
    const one = await citus.tracks();
    const other = await startTracks({ databaseUrl: one.databaseUrl });
    const writers = startWriters([one.url, other.url], undefined, LONG);
    for (const node of [citus.workers[0], citus.workers[1], citus.coordinator]) {
      await writers.progress();
      const [{ id }] = await one.record([anEvent({ objectId: randomUUID() })]);
      await node.kill();
      const queries = [
        '{ events { nodes { id } } }',
        '{ events { totalCount } }',
        '{ eventStats(groupBy: [ACTION]) { count } }',
        `{ event(id: "${id}") { id } }`,
        'mutation { eraseEvents(filter: { author: ["ana@example.com"] }, reason: "asked") }',
      ];
      const statuses = await Promise.all([
        ...queries.map(async (query) => (await one.post('/graphql', { query })).status),
        ...['/ready', '/checkpoint', '/export'].map((path) => statusOf(other, path)),
        one.post('/event', anEvent({ objectId: randomUUID() })).then(({ status }) => status),
      ]).finally(node.start);
      expect(statuses).toEqual(statuses.map(() => 503));
    }
    await writers.progress();
    await writers.finishAndCheck(one.databaseUrl);
    for (const server of [one, other]) expect(await metric(server, 'tracks_rollbacks_total')).toBe(0);
  },
  LONG,
);

test(
  'a commit that a worker failed to apply is not acknowledged, and is finished once it is back',
  async () => {
    const link = await startProxy(citus.workers[0].url);
    const nodes = [citus.nodes[0], { ...citus.nodes[1], port: new URL(link.url).port }];
    const tracks = await citus.tracks({}, nodes);
    const prepared = () => sql(citus.workers[0].url, 'SELECT gid FROM pg_prepared_xacts');
    async function failPartway(request) {
      link.silenced = 0;
      link.silenceAt(/COMMIT PREPARED/);
      const reply = request();
      await expect.poll(() => link.silenced, PATIENTLY).toBe(1);
      link.refusing = true;
      link.cutAll();
      expect((await reply).status).toBe(503);
      expect(await prepared()).toHaveLength(1);
      link.refusing = false;
    }

    const event = anEvent({ id: randomUUID() });
    await failPartway(() => tracks.post('/event', event));
    await tracks.record([anEvent({ author: 'next' }), event]);
    expect(await tracks.events({}, 'author')).toEqual([{ author: event.author }, { author: 'next' }]);

    const query = 'mutation { createKey(input: { role: READER }) { id } }';
    await failPartway(() => tracks.post('/graphql', { query }));
    expect(await problemsOf(tracks.databaseUrl)).toEqual([]);
    expect(await tracks.ask('{ keys { id } }')).toHaveLength(1);
    expect(await metric(tracks, 'tracks_rollbacks_total')).toBe(0);
  },
  LONG,
);

test(
  'a worker that is lost at any step of a request gives 503, or the write is tried again',
  async () => {
    const link = await startProxy(citus.workers[0].url);
    const nodes = [citus.nodes[0], { ...citus.nodes[1], port: new URL(link.url).port }];
    const tracks = await citus.tracks({}, nodes);
    link.loseReplyTo(/PREPARE TRANSACTION/);
    expect((await tracks.post('/event', anEvent())).status).toBe(201);
    expect(link.lostReplies).toBe(1);

    for (const [step, query] of [
      [/COPY /, 'mutation { createKey(input: { role: WRITER }) { id } }'],
      [/SET LOCAL/, 'mutation { eraseEvents(filter: { author: ["ana@example.com"] }, reason: "asked") }'],
      [/pg_prepared_xacts/, 'mutation { createKey(input: { role: READER }) { id } }'],
    ]) {
      link.loseReplyTo(step, { always: true });
      expect((await tracks.post('/graphql', { query })).status, query).toBe(503);
    }
    link.loseReplyTo(undefined);
    expect(await tracks.events({}, 'id')).toHaveLength(1);
    expect(await problemsOf(tracks.databaseUrl)).toEqual([]);
  },
  LONG,
);

test(
  'a worker is added and given shards while every write and read is answered',
  async () => {
    const tracks = await citus.tracks();
    const { databaseUrl } = tracks;
    const added = citus.workers[2];
    await sql(added.url, `CREATE DATABASE ${nameOf(databaseUrl)}`);
    await sql(
      Object.assign(new URL(added.url), { pathname: nameOf(databaseUrl) }).href,
      'CREATE EXTENSION citus',
    );
    const stops = Array.from({ length: 4 }, () =>
      keepDoing(async () => {
        const [{ id }] = await tracks.record([anEvent()]);
        expect(await tracks.ask(`{ event(id: "${id}") { id } }`)).toEqual({ id });
      }),
    );
    await expect.poll(async () => (await shardsOf(databaseUrl)).length, PATIENTLY).toBe(6);
    await tracks.sql('SELECT citus_add_node($1, $2)', [added.hostname, added.port]);
    await tracks.sql("SELECT rebalance_table_shards(rebalance_strategy => 'by_shard_count')");
    const rounds = await Promise.all(stops.map((stop) => stop()));

    const moved = (await shardsOf(databaseUrl)).filter(({ port }) => port === added.port);
    expect(moved).toHaveLength(2);
    expect(await tracks.events({}, 'id')).toHaveLength(rounds.reduce((sum, count) => sum + count));
    const [{ segment }] = await tracks.sql(
      `SELECT segment FROM events WHERE position = ${moved[0].positions[0]}`,
    );
    await expect(tracks.sql(`DELETE FROM events WHERE segment = ${segment}`)).rejects.toThrow('append-only');
    expect(await tracks.erase({ author: [anEvent().author] })).toBeGreaterThan(0);
    expect(await problemsOf(databaseUrl)).toEqual([]);
  },
  LONG,
);

test('a snapshot during which a shard has moved is refused, and leaves no backup', async () => {
  const { databaseUrl, record } = await citus.tracks();
  await record([anEvent()]);
  const database = await connect(databaseUrl, undefined, 30_000);
  onTestFinished(database.close);
  const [from, to] = citus.workers;
  const move = () =>
    sql(
      databaseUrl,
      `SELECT citus_move_shard_placement(min(shardid), $1, $2, $1, $3, 'block_writes')
       FROM pg_dist_shard_placement WHERE nodeport = $2`,
      [from.hostname, from.port, to.port],
    );
  const file = join(scratchFolder(), 'backup');
  let moved;
  async function query(statement) {
    await moved;
    return database.query(statement);
  }
  await expect(backUp({ ...database, query }, file, () => (moved ??= move()))).rejects.toThrow(
    'moved to another worker',
  );
  expect(existsSync(file)).toBe(false);
});
