import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { startProxy } from '../support/proxy.js';
import { anEvent, startTracks } from '../support/tracks.js';

const FORMULAS = ['=1+1', '+1', '-1', '@SUM(A1)', '\t=1', ' =1', "'=1"];
const AWKWARD = [
  ...FORMULAS.map((author) => anEvent({ author })),
  anEvent({ author: 'José' }),
  anEvent({ author: "'quoted", objectId: ' a,"b"\r\nc;=d ', authorAnonymous: true, sessionId: '007' }),
  anEvent({
    metadata: JSON.parse(
      '{"__proto__":1,"n":[1e300,0.1,"9007199254740993"],"password":"x","_extra":{"a":"😀"}}',
    ),
  }),
];
const CONTENT =
  'id action author date mechanism object objectId metadata authorAnonymous sessionId organization';

test.each([
  ['ndjson', []],
  ['csv', ['--bom']],
])('export as %s %j, then import, gives the same ids and content', async (format, flags) => {
  const [source, target] = [await startTracks(), await startTracks()];
  await source.record(AWKWARD);
  const { cwd, code } = await runCli(['export', '--output', `all.${format}`, ...flags], source);
  expect(readFileSync(join(cwd, `all.${format}`), 'utf8').startsWith('\ufeff')).toBe(flags.length > 0);
  expect([code, (await runCli(['import', `all.${format}`], { env: target.env, cwd })).code]).toEqual([0, 0]);
  expect(await target.events({}, CONTENT)).toEqual(await source.events({}, CONTENT));
});

test('no CSV cell can become a formula, and a byte-order mark comes only on request', async () => {
  const tracks = await startTracks();
  await tracks.record(AWKWARD);
  const bytesOf = async (query) =>
    Buffer.from(await (await tracks.request(`/export?${query}`)).arrayBuffer());
  const plain = await bytesOf('format=csv');
  expect((await bytesOf('format=csv&bom=true')).toString()).toBe(`\ufeff${plain}`);
  const rows = parse(plain, { columns: true });
  expect(rows.slice(0, FORMULAS.length).map(({ author }) => author)).toEqual(
    FORMULAS.map((text) => `'${text}`),
  );
  expect(rows.flatMap(Object.values).filter((cell) => /^\s*[=+\-@]/.test(cell))).toEqual([]);
});

test('an export is filtered, in log order, and as of its start', async () => {
  const tracks = await startTracks();
  await tracks.record(
    Array.from({ length: 900 }, (_, index) =>
      anEvent({ action: index % 3 ? 'READ' : 'DELETE', date: 2e9 - index }),
    ),
  );
  const response = await tracks.request('/export?search=action:read');
  await tracks.create(anEvent({ action: 'READ' }));
  const positions = (await response.text())
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).position);
  expect(positions).toEqual([...Array(900).keys()].filter((index) => index % 3));
  for (const query of ['serach=x', 'format=xml', 'search=x:y', 'search=a&search=b', 'bom=true', 'bom=maybe'])
    expect((await tracks.request(`/export?${query}`)).status).toBe(422);
});

test('an export that loses its database fails visibly, and leaves no file', async () => {
  const primary = await startTracks();
  await primary.record(Array(600).fill(anEvent()));
  const proxy = await startProxy(primary.databaseUrl);
  const tracks = await startTracks({ databaseUrl: primary.databaseUrl, databaseReadUrl: proxy.url });
  // The second chunk starts at position 250, which goes as a parameter of three digits.
  const SECOND_CHUNK = new RegExp(`${String.fromCharCode(3)}250`);
  proxy.loseReplyTo(SECOND_CHUNK);
  await expect((await tracks.request('/export')).text()).rejects.toThrow('terminated');
  proxy.loseReplyTo(SECOND_CHUNK);
  const { code, stderr, cwd } = await runCli(['export', '-o', 'all.ndjson'], tracks);
  expect([code, stderr, readdirSync(cwd)]).toEqual([2, expect.stringContaining('incomplete'), []]);
});

test('an export as OCSF has one API Activity on each line, by the route and by the command', async () => {
  const tracks = await startTracks();
  const stored = await tracks.record([anEvent({ outcome: 'DENIED' }), anEvent({ action: 'DELETE' })]);
  const response = await tracks.request('/export?format=ocsf');
  const text = await response.text();
  expect(response.headers.get('content-disposition')).toContain('events.ocsf.ndjson');
  expect(
    text
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { type_uid: 600303, status_id: 2, metadata: { uid: stored[0].id, original_time: stored[0].date } },
    { type_uid: 600304, status_id: 0, metadata: { uid: stored[1].id } },
  ]);
  expect((await runCli(['export', '--format', 'ocsf'], tracks)).stdout).toBe(text);
  expect((await tracks.request('/export?format=ocsf&bom=true')).status).toBe(422);
});
