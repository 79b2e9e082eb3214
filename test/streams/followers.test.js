import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { createFollowers } from '../../src/log/followers.ts';
import { anEvent, useTracks } from '../support/tracks.js';

const tracks = useTracks();

/** One of a kind that no server runs, at the first of three new events. */
async function startFollower() {
  const id = randomUUID();
  const [{ position }] = await tracks.record(Array(3).fill(anEvent()));
  await tracks.sql('INSERT INTO followers (id, kind, position) VALUES ($1, $2, $3)', [id, id, position]);
  const turns = [];
  async function follow(following) {
    turns.push(following);
    await once(following.signal, 'abort');
  }
  const followers = createFollowers(({ text, values }) => tracks.sql(text, values), { [id]: follow });
  onTestFinished(followers.close);
  await followers.renew();
  return {
    first: position,
    following: turns[0],
    change: (assignments) => tracks.sql(`UPDATE followers SET ${assignments} WHERE id = $1`, [id]),
    async renewed() {
      await followers.renew();
      return (await tracks.sql('SELECT position::int, error FROM followers WHERE id = $1', [id]))[0];
    },
  };
}

test('what an idle follower passed is not saved over a database that has gone back', async () => {
  const { first, following, change, renewed } = await startFollower();
  following.pass(first + 2);
  expect(await renewed()).toMatchObject({ position: first + 2 });
  await change(`position = ${first}`);
  expect([(await renewed()).position, following.signal.aborted]).toEqual([first, true]);
});

test("nor is a position past the log's end", async () => {
  const { first, following, renewed } = await startFollower();
  following.pass(first + 100);
  expect(await renewed()).toMatchObject({ position: first });
});

test("an error of the server's own is forgotten once nothing waits", async () => {
  const { first, change, renewed } = await startFollower();
  await change("error = 'away', error_label = 'server'");
  expect(await renewed()).toMatchObject({ error: 'away' });
  await change(`position = ${first + 2}`);
  expect(await renewed()).toMatchObject({ error: null });
});
