// This build beside another of Tracks, such as the last release, to see what a change has cost.
import { resolve } from 'node:path';
import { compare, interleave } from './report.js';
import { eventStream, readPages, settle, writeLoad, writes } from './work.js';

export async function besideBuild(lab, { rounds, seconds, beside }) {
  const servers = [await lab.tracks(), await lab.tracks(undefined, resolve(beside, 'dist/cli/main.js'))];

  async function measure(work, workOn, target) {
    const [ours, theirs] = servers.map(workOn);
    await settle(...servers);
    const results = await interleave(rounds, { ours, theirs });
    compare([work, 'for the other build'], 'rate', results.ours, results.theirs, target);
  }

  for (const server of servers) {
    await writeLoad(server, writes.postEvents(eventStream(2)), { connections: 2, requests: 100 });
  }
  await measure('Filtered page of 50, 10 connections', (server) =>
    readPages(server, 'events(filter: { organization: [$name] }, first: 50)', seconds),
  );
  for (const [work, write, connections] of [
    ['`createEvent`, 100 connections', writes.createEvent, 100],
    ['`POST /event`, 100 connections', writes.postEvent, 100],
    ['`POST /events`, 2 connections', writes.postEvents, 2],
    ['`createEvent`, one connection', writes.createEvent, 1],
    ['`POST /event`, one connection', writes.postEvent, 1],
  ]) {
    const writeTo = (server) => {
      const next = eventStream(1);
      return () => writeLoad(server, write(next), { connections, seconds });
    };
    await measure(work, writeTo, { atLeast: 0.95 });
  }
  await Promise.all(servers.map((server) => server.stop()));
}
