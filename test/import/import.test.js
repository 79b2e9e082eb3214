import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { importText, ndjson } from '../support/import.js';
import { anEvent, scratchFolder, startTracks } from '../support/tracks.js';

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

function importing(tracks, content, cwd = scratchFolder()) {
  writeFileSync(join(cwd, 'data'), content);
  return runCli(['import', 'data'], { env: tracks.env, cwd });
}

test.each([
  ['NDJSON', ndjson(EVENTS)],
  ['NDJSON from Windows', `\ufeff${ndjson(EVENTS).replaceAll('\n', '\r\n\r\n')}`],
  ['an array on one line', JSON.stringify(EVENTS)],
  ['an indented array, gzipped', gzipSync(JSON.stringify(EVENTS, null, 2))],
  ['indented objects, one after another', EVENTS.map((event) => JSON.stringify(event, null, 2)).join('\n')],
  ['CSV', CSV],
  ['CSV in UTF-16 with tabs', iconv.encode(CSV.replace(/,(?! )/g, '\t'), 'utf-16le', { addBOM: true })],
  [
    'CSV in Windows-1252 with semicolons',
    iconv.encode(CSV.replace(/,(?! )/g, ';').replaceAll('\n', '\r\n'), 'windows-1252'),
  ],
  [
    'CSV with a title, blank rows and an upper-case header',
    `Audit report,,\n\n${CSV.replace(/.*/, (header) => `${header.toUpperCase()}\n,,,,,,,\n`)}`,
  ],
  ['CSV with spaced headings', CSV.replace('object_id', ' Object ID ')],
])('%s loads', async (_name, content) => {
  const tracks = await startTracks();
  expect((await importText(tracks, content)).allGood).toBe(true);
  expect(await tracks.events({}, CONTENT)).toEqual(EVENTS);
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
  const { code, stderr, cwd } = await importing(tracks, content);
  expect([code, [...stderr.matchAll(/^line (\d+): /gm)].map(([, line]) => Number(line))]).toEqual([1, lines]);
  expect(await tracks.events()).toHaveLength(2);
  const mended = readFileSync(join(cwd, `data.rejected.${format}`), 'utf8').replace('CLI', 'TASK');
  expect((await importing(tracks, mended)).stdout).toContain('Imported 1 event; 0 already there; 1 bad row.');
});

test('stray quotes make bad rows, and hide no row inside another', async () => {
  const tracks = await startTracks();
  const ids = ['"oops', 'between', '27"', '"Big" project', '5" disk', '"never closed', 'last'];
  const { stderr, cwd } = await importing(
    tracks,
    `action,author,date,mechanism,object,object_id\n${ids.map((id) => `READ,a,2025-01-01,API,A,${id}\n`).join('')}`,
  );
  expect(stderr.match(/^line \d+/gm)).toEqual(['line 2', 'line 5', 'line 7']);
  expect((await tracks.events()).map(({ objectId }) => objectId)).toEqual(['5" disk', 'last']);
  expect(readFileSync(join(cwd, 'data.rejected.csv'), 'utf8')).toContain('between');
});

test('the file of bad rows cannot be the file itself', async () => {
  const tracks = await startTracks();
  const { cwd } = await importing(tracks, '{}');
  expect(
    (await runCli(['import', 'data', '--rejects', './data'], { env: tracks.env, cwd })).stderr,
  ).toContain('would overwrite');
});

test('a damaged byte in a UTF-8 file spoils its row only', async () => {
  const tracks = await startTracks();
  const { stderr } = await importing(
    tracks,
    Buffer.concat([Buffer.from(ndjson(EVENTS)), Buffer.from(ndjson([anEvent({ author: 'Zoë' })]), 'latin1')]),
  );
  expect(stderr).toContain('line 3: it has bytes that are not UTF-8');
  expect(await tracks.events({}, CONTENT)).toEqual(EVENTS);
});

test.each([
  ['a cut array', JSON.stringify(EVENTS).slice(0, -9), 'before its brackets are closed', 1],
  ['a cut gzip file', gzipSync(CSV).subarray(0, 60), 'unexpected end of file', 0],
  ['a missing column', CSV.replace('mechanism', 'how'), 'no column for mechanism', 0],
  ['a workbook', Buffer.from('504b03041400', 'hex'), 'Save it as CSV', 0],
  ['prose', 'Dear auditor,\n', 'This is not NDJSON', 0],
])('%s stops the import with its cause', async (_name, content, message, loaded) => {
  const tracks = await startTracks();
  expect(await importing(tracks, content)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
  expect(await tracks.events()).toHaveLength(loaded);
});

test('running it again, after a kill or an edit, adds no duplicates and merges no twins', async () => {
  const tracks = await startTracks();
  const events = Array.from({ length: 6000 }, (_, index) =>
    anEvent({ objectId: String(Math.max(index, 2)) }),
  );
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'data'), ndjson(events));
  const count = async () => (await tracks.ask('{ events { totalCount } }')).totalCount;
  const run = startCli(['import', 'data'], { env: tracks.env, cwd });
  await expect.poll(count, { timeout: 20_000, interval: 5 }).toBeGreaterThan(0);
  await run.signal('SIGKILL');
  expect(await count()).toBeLessThan(6000);
  expect((await importing(tracks, ndjson(events))).code).toBe(0);
  expect((await importing(tracks, ndjson(events.toSpliced(10, 1)))).stdout).toContain(
    'Imported 0 events; 5,999 already there',
  );
  expect(await tracks.events({}, 'objectId')).toEqual(events.map(({ objectId }) => ({ objectId })));
});
