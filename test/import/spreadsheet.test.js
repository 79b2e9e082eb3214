import { expect, test } from 'vitest';
import { createIdentifier } from '../../src/import/identify.ts';
import { importText } from '../support/import.js';
import { anEvent, startTracks, useTracks } from '../support/tracks.js';

const tracks = useTracks();
const ROW = {
  action: 'READ',
  author: 'ana',
  date: '2025-03-04T05:06:07Z',
  mechanism: 'WEB',
  object: 'Door',
  object_id: 'd',
};

function csvOf(changes) {
  const row = { ...ROW, ...changes };
  return `${Object.keys(row).join(';')}\n${Object.values(row).join(';')}\n`;
}

test.each([
  ['="007"', '007'],
  ['"=""0""""8"""""""', '0"8"'],
  ['="1.23457E+17"', '1.23457E+17'],
  ['=A1', '=A1'],
  ['12e34', '12e34'],
])('the cell %s loads as %s', async (cell, objectId) => {
  const { added } = await importText(tracks, csvOf({ object_id: cell, 'metadata.bytes': '1.5E+12' }));
  expect(added).toMatchObject([{ objectId, metadata: { bytes: '1.5E+12' } }]);
});

test.each([
  ['object_id', '1.23457E+17'],
  ['object_id', '1,23457E+17'],
  ['author', '4.91711e+12'],
  ['session_id', '1E+17'],
  ['organization', '1.11122E+11'],
  ['date', '1.74106E+12'],
  ['metadata.userId', '1.23457E+17'],
  ['Order ID', '1.23457E+17'],
])('%s as %s is a bad row that blames the spreadsheet', async (column, cell) => {
  expect(await importText(tracks, csvOf({ [column]: cell }))).toMatchObject({
    err: expect.stringContaining(`line 2: ${column}: a spreadsheet rounded this to ${cell}`),
    allGood: false,
    added: [],
  });
});

test.each(['="009"', '9.87654E+17'])(
  'a row that was stored with %s as typed is already there',
  async (cell) => {
    const typed = { ...ROW, object_id: cell };
    await tracks.record([{ ...typed, id: createIdentifier()(typed, 2) }]);
    const { out, added } = await importText(tracks, csvOf(typed));
    expect([out, added]).toEqual([expect.stringContaining('0 events; 1 already there; 0 bad rows'), []]);
    expect(await tracks.rejections()).toEqual([]);
  },
);

test("a row with another event's id is still a bad row", async () => {
  const [{ id }] = await tracks.record([anEvent()]);
  expect((await importText(tracks, csvOf({ id, object_id: '="010"' }))).err).toContain('other content');
});

test('an export is read exactly, whatever its cells look like', async () => {
  const first = await startTracks();
  const ids = ['="011"', '5.55555E+17'];
  await first.record(ids.map((objectId) => anEvent({ objectId })));
  const { added } = await importText(tracks, await (await first.request('/export?format=csv')).text());
  expect(added.map(({ objectId }) => objectId)).toEqual(ids);
});
