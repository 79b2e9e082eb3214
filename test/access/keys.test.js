import aws4 from 'aws4';
import { expect, test } from 'vitest';
import { startTenants } from '../support/policy.js';
import { RELEASED, startOnRelease } from '../support/release.js';
import { DAY_MS, passDays } from '../support/retention.js';
import { clientOf, startTracks } from '../support/tracks.js';

const FORBIDDEN = { code: 'FORBIDDEN' };
const PATIENT = { timeout: 10_000, interval: 200 };
const inDays = (days) => new Date(Date.now() + days * DAY_MS).toISOString();
const revoke = (client, { id }) => client.ask(`mutation { revokeKey(id: "${id}") }`);
const statusOf = async (client) => (await client.request('/checkpoint')).status;

async function make(client, input) {
  const fields = 'id key organization group expiresAt awsAccessKeyId awsSecretAccessKey';
  const made = await client.ask(`mutation ($input: KeyInput!) { createKey(input: $input) { ${fields} } }`, {
    input,
  });
  return { ...clientOf(client.url, made.key), ...made };
}

function signedAs({ url, awsAccessKeyId: accessKeyId, awsSecretAccessKey: secretAccessKey }) {
  const request = (path) => {
    const signing = { host: new URL(url).host, path, service: 'execute-api', region: 'us-east-1' };
    return fetch(url + path, { headers: aws4.sign(signing, { accessKeyId, secretAccessKey }).headers });
  };
  return { request };
}

test('an admin makes, lists and revokes keys within its own scope only', async () => {
  const { root, acme, globex } = await startTenants();
  const team = await make(acme, { role: 'ADMIN', name: 'team', group: 'red' });
  expect(team).toMatchObject({ organization: 'acme', group: 'red', expiresAt: null });
  await expect(make(acme, { role: 'READER', organization: 'globex' })).rejects.toMatchObject(FORBIDDEN);
  await expect(make(team, { role: 'READER', group: 'blue' })).rejects.toMatchObject(FORBIDDEN);
  await expect(make(await root.token({ role: 'ADMIN' }), { role: 'READER' })).rejects.toMatchObject(
    FORBIDDEN,
  );
  await expect(make(root, { role: 'READER', group: 'red' })).rejects.toThrow('needs an organization');
  await expect(make(root, { role: 'READER', expiresAt: '2020-01-01' })).rejects.toThrow('in the future');

  const ids = async (client) => (await client.ask('{ keys { id } }')).map(({ id }) => id);
  expect(await Promise.all([acme, team, globex].map(ids))).toEqual([
    [acme.credentials.id, team.id],
    [team.id],
    [globex.credentials.id],
  ]);
  expect(await ids(await root.token({ role: 'ADMIN', author: 'ana' }))).toEqual([]);
  await expect(revoke(acme, root.credentials)).rejects.toMatchObject(FORBIDDEN);
  await expect(revoke(team, acme.credentials)).rejects.toMatchObject(FORBIDDEN);
  expect([await revoke(globex, team), await revoke(acme, team), await revoke(acme, team)]).toEqual([
    false,
    true,
    false,
  ]);
  const author = `key:${acme.credentials.id}`;
  expect(await acme.events({ system: true, objectId: [team.id] }, 'action author')).toEqual([
    { action: 'CREATE', author },
    { action: 'DELETE', author },
  ]);
});

test('a key shows its last use, expires with all that it made, and cannot be prolonged in SQL', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  const brief = await make(tracks, { role: 'ADMIN', expiresAt: inDays(0.5) });
  const lastUse = async () => (await tracks.ask('{ keys { lastUsedAt } }'))[1].lastUsedAt;
  await clientOf(tracks.url, `${brief.key.slice(0, -4)}AAAA`).request('/checkpoint');
  expect(await lastUse()).toBeNull();
  await expect(make(brief, { role: 'READER', expiresAt: inDays(1) })).rejects.toThrow('cannot outlast');
  await expect.poll(lastUse).not.toBeNull();
  const child = await make(brief, { role: 'READER' });
  const all = [brief, child, signedAs(brief), await brief.token({ role: 'READER', ttlSeconds: 86_400 })];
  expect([child.expiresAt, await Promise.all(all.map(statusOf))]).toEqual([
    brief.expiresAt,
    [200, 200, 200, 200],
  ]);

  await tracks.sql('UPDATE keys SET expires_at = NULL WHERE id = $1', [brief.id]);
  passDays(0.6);
  const { url } = await startTracks({ mode: 'serve', databaseUrl: tracks.databaseUrl });
  const there = [...[brief, child, all[3]].map(({ key }) => clientOf(url, key)), signedAs({ ...brief, url })];
  expect(await Promise.all(there.map(statusOf))).toEqual([401, 401, 401, 401]);
});

test('no change to its row brings back a revoked key or its tokens, nor one that the release revoked', async () => {
  const tracks = await startOnRelease();
  const made = await make(tracks, { role: 'READER' });
  const all = [made, signedAs(made), await made.token({ role: 'READER' })];
  await revoke(tracks, made);
  await tracks.sql("UPDATE keys SET revoked_at = NULL, digest = 'x' WHERE id = $1", [made.id]);
  await tracks.sql('UPDATE keys SET revoked_at = NULL');
  all.push(clientOf(tracks.url, RELEASED.keys.revoked.key));
  await expect.poll(() => Promise.all(all.map(statusOf)), PATIENT).toEqual([401, 401, 401, 401]);
});

test('a key that was revoked by setting its date alone, as an older server does, stays revoked too', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  const made = await make(tracks, { role: 'READER' });
  await tracks.sql('UPDATE keys SET revoked_at = now() WHERE id = $1', [made.id]);
  await tracks.sql('UPDATE keys SET revoked_at = NULL');
  expect(await statusOf(made)).toBe(401);
});
