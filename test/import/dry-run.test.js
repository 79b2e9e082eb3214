import { randomUUID } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { toPreview } from '../../src/cli/import-destination.ts';
import { createReport } from '../../src/cli/import-report.ts';
import { openInput } from '../../src/import/input.ts';
import { loadRows } from '../../src/import/load.ts';
import { checkInput, readEvents } from '../../src/import/read-input.ts';
import { runCli } from '../support/cli.js';
import { folderOf, importPath, importText, ndjson } from '../support/import.js';
import { anEvent, scratchFolder, useTracks } from '../support/tracks.js';

const tracks = useTracks({ mode: 'serve', redactKeys: ['badge'] });
const shownIn = (out) => out.match(/^\{$.*?^\}$/gms).map((text) => JSON.parse(text));
const rowCounts = () =>
  tracks.sql(
    'SELECT (SELECT count(*) FROM events WHERE NOT system) AS events, (SELECT count(*) FROM rejections) AS rejections',
  );

test("a dry run shows and counts what the import then does, by the server's settings, and keeps nothing", async () => {
  const writer = await tracks.withKey({ role: 'writer', organization: 'acme' });
  const [known, other] = [anEvent({ id: randomUUID() }), anEvent({ id: randomUUID(), objectId: 'twice' })];
  await tracks.record([known]);
  const text = ndjson([
    anEvent({ author: 'a\u001b[2J\u009b\u202e', metadata: { organization: 'acme', badge: 'hidden-1234' } }),
    known,
    { ...known, author: 'bo' },
    other,
    other,
    { ...other, author: 'bo' },
    anEvent({ metadata: { organization: 'globex' } }),
    ...['v', 'w', 'x'].map((object) => anEvent({ object })),
    {},
  ]);
  const before = await rowCounts();
  const dry = await importText(tracks, text, { dryRun: true, apiKey: writer.key });
  expect([await rowCounts(), readdirSync(dirname(dry.path)), dry.allGood]).toEqual([before, ['data'], false]);
  expect(dry.out.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]|hidden-1234/u);
  const counts = '5 events; 2 already there; 4 bad rows.\nFindings: SECRET_REDACTED 1, OBJECT_NAMING 3.';
  expect(dry.out).toContain(`Would import ${counts}`);

  const real = await importText(tracks, text, { apiKey: writer.key });
  expect([real.out, real.err]).toEqual([expect.stringContaining(`Imported ${counts}`), dry.err]);
  const stored = (await (await tracks.request('/export')).text())
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  const shown = shownIn(dry.out);
  expect(shown).toHaveLength(5);
  for (const event of shown) {
    const { position, received_at, ...content } = stored.find(({ id }) => id === event.id);
    expect(event).toEqual(content);
  }
});

test('over a gzipped folder, the bar follows the answers, and a repeat in a later batch is counted', async () => {
  const events = Array.from({ length: 1250 }, (_, index) => anEvent({ objectId: String(1000 + index) }));
  const input = await openInput(
    folderOf({ 'a.gz': gzipSync(ndjson(events)), 'b.gz': gzipSync(ndjson(events)) }),
    { skipFiles: [] },
  );
  const drawn = [];
  const report = createReport({ update: (done, total, label) => drawn.push([done / total, label]) }, false);
  report.start(await checkInput(input, {}, () => {}));
  await loadRows(readEvents(input, {}), toPreview({ url: tracks.url, apiKey: tracks.key }), report.settle);
  expect(drawn).toEqual([
    [0, '0 events'],
    [0.4, '1,000 events'],
    [0.8, '2,000 events'],
    [1, '2,500 events'],
  ]);
  expect(report.summary()).toContain('1,250 events; 1,250 already there');
});

const inDoubt = iconv.encode(ndjson([anEvent({ author: 'Иван Петров' })]), 'windows-1251');
const plain = ndjson(Array.from({ length: 1100 }, (_, index) => anEvent({ objectId: `plain ${index}` })));

test("an encoding in doubt in a folder's last file stops the import before any write", async () => {
  expect(await importPath(tracks, folderOf({ 'a.json': plain, 'b.json': inDoubt }))).toMatchObject({
    stopped: expect.stringMatching(/b\.json: .*--encoding/),
    added: [],
  });
});

test('so does one at the end of standard input, of which no copy is left', async () => {
  const TMPDIR = scratchFolder();
  const before = await rowCounts();
  const input = Buffer.concat([Buffer.from(plain), inDoubt]);
  const { code, stderr } = await runCli(['import'], { env: { ...tracks.env, TMPDIR }, input });
  expect([code, stderr]).toEqual([2, expect.stringContaining('--encoding')]);
  expect([await rowCounts(), readdirSync(TMPDIR)]).toEqual([before, []]);
});
