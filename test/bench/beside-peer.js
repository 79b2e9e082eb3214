import { createReadStream, createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import copy from 'pg-copy-streams';
import { sql } from '../support/sql.js';
import { absolute, compare, interleave } from './report.js';
import {
  counting,
  eventStream,
  peerRow,
  readPages,
  settle,
  writeEventFile,
  writeLoad,
  writes,
} from './work.js';

export async function singleWrites(lab, { rounds, seconds }) {
  const [ours, peer] = [await lab.tracks(), await lab.peer()];
  const [next, peerNext] = [eventStream(1), eventStream(1)];
  const at = (connections) => ({
    createEvent: () => writeLoad(ours, writes.createEvent(next), { connections, seconds }),
    postEvent: () => writeLoad(ours, writes.postEvent(next), { connections, seconds }),
    peer: () => writeLoad(peer, writes.peer(peerNext), { connections, seconds }),
  });
  const busy = await interleave(rounds, at(100));
  compare('`createEvent`, 100 connections; the peer', 'rate', busy.createEvent, busy.peer, { atLeast: 2 });
  compare('Its p99; the peer', 'p99', busy.createEvent, busy.peer, { atMost: 1 });
  compare('`POST /event`, 100 connections; the peer', 'rate', busy.postEvent, busy.peer, { atLeast: 3 });
  const lone = await interleave(rounds, at(1));
  compare('`createEvent`, one connection, median; the peer', 'p50', lone.createEvent, lone.peer, {
    atMost: 1,
  });
  compare('`POST /event`, one connection, median; the peer', 'p50', lone.postEvent, lone.peer, { atMost: 1 });
  await Promise.all([ours.stop(), peer.stop()]);
}

export async function pages(lab, { rounds, seconds }) {
  const [ours, peer] = [await lab.tracks(), await lab.peer()];
  await writeLoad(ours, writes.postEvents(eventStream(2)), { connections: 2, requests: 100 });
  const next = eventStream(2);
  const columns = `action text, author text, date timestamptz, mechanism text, object text, "objectId" text, "sessionId" text,
    metadata jsonb, organization text, "group" text, "searchText" text`;
  await sql(
    peer.database,
    `INSERT INTO events (action, author, date, mechanism, object, object_id, session_id, metadata, organization, "group", search_text)
     SELECT * FROM jsonb_to_recordset($1) AS row (${columns})`,
    [JSON.stringify(Array.from({ length: 100_000 }, () => peerRow(next())))],
  );
  await settle(ours, peer);
  const results = await interleave(rounds, {
    ours: readPages(ours, 'events(filter: { organization: [$name] }, first: 50)', seconds),
    peer: readPages(
      peer,
      'allEvents(condition: { organization: $name }, orderBy: [DATE_DESC, POSITION_DESC], first: 50)',
      seconds,
    ),
  });
  compare('Filtered page of 50, 10 connections; the peer', 'rate', results.ours, results.peer, {
    atLeast: 1,
  });
  await Promise.all([ours.stop(), peer.stop()]);
}

async function copyFile(url, statement, file) {
  const client = new pg.Client(url);
  await client.connect();
  const started = performance.now();
  if (statement.includes('STDIN')) await pipeline(createReadStream(file), client.query(copy.from(statement)));
  else await pipeline(client.query(copy.to(statement)), createWriteStream(file));
  const seconds = (performance.now() - started) / 1000;
  await client.end();
  return seconds;
}

/** Each side loads the same events into an empty log of its own. COPY is given finished rows. */
export async function bulk(lab, { rounds }) {
  const count = 100_000;
  const [events, rows] = [join(lab.folder, 'bulk.ndjson'), join(lab.folder, 'bulk.copy')];
  await writeEventFile(events, count, eventStream(4));
  const onEmptyLog = (work) => async () => {
    const server = await lab.tracks();
    const result = await counting(server, () => work(server));
    await server.stop();
    await sql(server.database, 'DROP TABLE events');
    return result;
  };
  const timed = (seconds) => ({ count, rate: count / seconds });
  const results = await interleave(Math.min(rounds, 3), {
    import: onEmptyLog(async (server) => {
      const { seconds } = await lab.command(server, 'import', events);
      await copyFile(server.database, 'COPY (SELECT * FROM events WHERE NOT system) TO STDOUT', rows);
      return timed(seconds);
    }),
    post: onEmptyLog((server) =>
      writeLoad(server, writes.postEvents(eventStream(4)), { connections: 2, requests: count / 1000 }),
    ),
    copy: onEmptyLog(async (server) => {
      // Its checkpoints would rightly object to rows that were hashed for another log.
      await server.stop();
      return timed(await copyFile(server.database, 'COPY events FROM STDIN', rows));
    }),
  });
  compare('`POST /events`; `COPY`', 'rate', results.post, results.copy, { atLeast: 0.4 });
  compare('`tracks import`; `COPY`', 'rate', results.import, results.copy, { atLeast: 0.4 });
}

export async function replicas(lab, { rounds, seconds }) {
  const first = await lab.tracks();
  const second = await lab.tracks(first.database);
  const next = eventStream(5);
  const through = (servers) => () =>
    writeLoad(servers, writes.postEvent(next), { connections: 100, seconds });
  const results = await interleave(rounds, { two: through([first, second]), one: through(first) });
  compare('`POST /event` through two replicas; through one', 'rate', results.two, results.one, {
    atLeast: 0.8,
  });
  await Promise.all([first.stop(), second.stop()]);
}

export async function startup(lab, { rounds }) {
  let folders = 0;
  const start = (name) => async () => {
    const server = await lab.embedded(join(lab.folder, name()));
    await server.stop();
    return server.startupMs;
  };
  const results = await interleave(rounds, {
    fresh: start(() => `fresh-${folders++}`),
    again: start(() => 'again'),
  });
  absolute('Start-up with the embedded database, first time', results.fresh, ' ms');
  absolute('Start-up after that', results.again, ' ms');
}
