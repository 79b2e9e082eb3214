import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { fileOf, importPath, importText, ndjson } from '../support/import.js';
import { anEvent, startTracks, useTracks } from '../support/tracks.js';

const EVENTS = [
  anEvent({
    author: 'José €',
    objectId: '007',
    metadata: { organization: 'acme', state: { severity: 'HIGH' } },
  }),
  anEvent({ objectId: 'a, "b"; [c}', metadata: { organization: 'acme' } }),
];
const CSV = `action,author,date,mechanism,object,object_id,organization,metadata.state.severity
UPDATE,José €,2025-03-04T05:06:07.123456Z,WEB,Vulnerability,007,acme,HIGH
UPDATE,ana@example.com,2025-03-04T05:06:07.123456Z,WEB,Vulnerability,"a, ""b""; [c}",acme,
`;
const CONTENT = 'action author date mechanism object objectId metadata';

const tracks = useTracks();

test.each([
  ['NDJSON', ({ events }) => ndjson(events)],
  ['NDJSON from Windows', ({ events }) => `\ufeff${ndjson(events).replaceAll('\n', '\r\n\r\n')}`],
  ['an array on one line', ({ events }) => JSON.stringify(events)],
  ['an indented array, gzipped', ({ events }) => gzipSync(JSON.stringify(events, null, 2))],
  [
    'indented objects, one after another',
    ({ events }) => events.map((event) => JSON.stringify(event, null, 2)).join('\n'),
  ],
  ['CSV', ({ csv }) => csv],
  [
    'CSV in UTF-16 with tabs',
    ({ csv }) => iconv.encode(csv.replace(/,(?! )/g, '\t'), 'utf-16le', { addBOM: true }),
  ],
  [
    'CSV in Windows-1252 with semicolons',
    ({ csv }) => iconv.encode(csv.replace(/,(?! )/g, ';').replaceAll('\n', '\r\n'), 'windows-1252'),
  ],
  [
    'CSV with a title, blank rows and an upper-case header',
    ({ csv }) => `Audit report,,\n\n${csv.replace(/.*/, (header) => `${header.toUpperCase()}\n,,,,,,,\n`)}`,
  ],
  ['CSV with spaced headings', ({ csv }) => csv.replace('object_id', ' Object ID ')],
])('%s loads', async (name, write) => {
  // The same content would have the same ids in every case.
  const object = name.replace(/\W/g, '');
  const events = EVENTS.map((event) => ({ ...event, object }));
  const { allGood } = await importText(
    tracks,
    write({ events, csv: CSV.replaceAll('Vulnerability', object) }),
  );
  expect([allGood, await tracks.events({ object: [object] }, CONTENT)]).toEqual([true, events]);
});

test('standard input loads, with exact numbers, and with characters split across chunks', async () => {
  const tracks = await startTracks();
  const events = Array.from({ length: 1500 }, (_, index) =>
    anEvent({ author: `${'😀'.repeat(100)}${index}`, metadata: { n: 0 } }),
  );
  expect(
    (
      await runCli(['import', '-'], {
        env: tracks.env,
        input: JSON.stringify(events).replaceAll('"n":0', '"n":12345678901234567890'),
      })
    ).stdout,
  ).toContain('NUMBER_AS_STRING 1500');
  expect(await tracks.events({}, 'author metadata')).toEqual(
    events.map(({ author }) => ({ author, metadata: { n: '12345678901234567890' } })),
  );
});

test.each([
  ['ndjson', `${ndjson([anEvent()])}\n{oops\n${ndjson([anEvent({ mechanism: 'CLI' }), anEvent()])}`, [3, 4]],
  [
    'ndjson',
    `[\n${JSON.stringify(anEvent())},\n7,\n${JSON.stringify(anEvent({ mechanism: 'CLI' }), null, 1)},\n${JSON.stringify(anEvent())}]`,
    [3, 4],
  ],
  [
    'csv',
    'Title\r\naction,author,date,mechanism,object,objectId\r\nREAD,a,2025-01-01,API,A,"two\r\nlines"\r\n\r\nREAD,a,2025-01-01,CLI,A,1\r\nREAD,a,2025-01-01,API,A,1,extra\r\nREAD,a,2025-01-01,API,A,1',
    [6, 7],
  ],
])('bad rows of %s are reported by line and set aside, and the rest load', async (format, content, lines) => {
  const tracks = await startTracks();
  const { err, added, path } = await importText(tracks, content);
  expect([...err.matchAll(/^line (\d+): /gm)].map(([, line]) => Number(line))).toEqual(lines);
  expect(added).toHaveLength(2);
  const mended = readFileSync(`${path}.rejected.${format}`, 'utf8').replace('CLI', 'TASK');
  expect((await importText(tracks, mended)).out).toContain('Imported 1 event; 0 already there; 1 bad row.');
});

test('stray quotes make bad rows, and hide no row inside another', async () => {
  const ids = ['"oops', 'between', '27"', '"Big" project', '5" disk', '"never closed', 'last'];
  const { err, added, path } = await importText(
    tracks,
    `action,author,date,mechanism,object,object_id\n${ids.map((id) => `READ,a,2025-01-01,API,A,${id}\n`).join('')}`,
  );
  expect(err.match(/^line \d+/gm)).toEqual(['line 2', 'line 5', 'line 7']);
  expect(added.map(({ objectId }) => objectId)).toEqual(['5" disk', 'last']);
  expect(readFileSync(`${path}.rejected.csv`, 'utf8')).toContain('between');
});

test('the file of bad rows cannot be the file itself', async () => {
  const path = fileOf('{}');
  const rejects = path.replace(/data$/, './data');
  expect((await importPath(tracks, path, { rejects })).stopped).toContain('would overwrite');
});

test('a damaged byte in a UTF-8 file spoils its row only', async () => {
  const { err, added } = await importText(
    tracks,
    Buffer.concat([Buffer.from(ndjson(EVENTS)), Buffer.from(ndjson([anEvent({ author: 'Zoë' })]), 'latin1')]),
  );
  expect(err).toContain('line 3: it has bytes that are not UTF-8');
  expect(added).toMatchObject(EVENTS);
});

test.each([
  [1, '{}', 'line 1: action'],
  [2, 'Dear auditor,\n', 'This is not NDJSON'],
])('the command exits with %i for %j', async (code, input, message) => {
  expect(await runCli(['import'], { env: tracks.env, input })).toMatchObject({
    code,
    stderr: expect.stringContaining(message),
  });
});

test.each([
  [
    'a cut array',
    JSON.stringify([anEvent({ object: 'Cut' }), anEvent()]).slice(0, -9),
    'before its brackets are closed',
    1,
  ],
  ['a cut gzip file', gzipSync(CSV).subarray(0, 60), 'unexpected end of file', 0],
  ['a missing column', CSV.replace('mechanism', 'how'), 'no column for mechanism', 0],
  ['a workbook', Buffer.from('504b03041400', 'hex'), 'Save it as CSV', 0],
])('%s stops the import with its cause', async (_name, content, message, loaded) => {
  const { stopped, added } = await importText(tracks, content);
  expect(stopped).toContain(message);
  expect(added).toHaveLength(loaded);
});

test('running it again, after a kill or an edit, adds no duplicates and merges no twins', async () => {
  const tracks = await startTracks();
  const events = Array.from({ length: 6000 }, (_, index) =>
    anEvent({ objectId: String(Math.max(index, 2)) }),
  );
  const path = fileOf(ndjson(events));
  const count = async () => (await tracks.ask('{ events { totalCount } }')).totalCount;
  const run = startCli(['import', path], tracks);
  await expect.poll(count, { timeout: 20_000, interval: 5 }).toBeGreaterThan(0);
  await run.signal('SIGKILL');
  expect(await count()).toBeLessThan(6000);
  expect((await runCli(['import', path], tracks)).code).toBe(0);
  expect((await runCli(['import', fileOf(ndjson(events.toSpliced(10, 1)))], tracks)).stdout).toContain(
    'Imported 0 events; 5,999 already there',
  );
  expect(await tracks.events({}, 'objectId')).toEqual(events.map(({ objectId }) => ({ objectId })));
});
