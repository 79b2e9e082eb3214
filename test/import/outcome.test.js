import { expect, test } from 'vitest';
import { createIdentifier } from '../../src/import/identify.ts';
import { importText } from '../support/import.js';
import { useTracks } from '../support/tracks.js';

const tracks = useTracks();
const rowOf = (object_id) => ({
  action: 'READ',
  author: 'ana',
  date: '2025-03-04T05:06:07Z',
  mechanism: 'WEB',
  object: 'Login',
  object_id,
});
const csvOf = (rows) =>
  [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells}\n`).join('');

test.each(['outcome', 'Outcome', 'OUTCOME'])(
  'the column %s is read, and known where the release stored it',
  async (heading) => {
    const rows = ['denied', 'success', 'maybe'].map((cell) => ({ ...rowOf(heading), [heading]: cell }));
    const id = createIdentifier()(rows[0], 2);
    await tracks.record([{ ...rowOf(heading), id, metadata: { _extra: { [heading]: 'denied' } } }]);
    const { added, allGood, out } = await importText(tracks, csvOf(rows));
    expect([allGood, out]).toEqual([true, expect.stringContaining('Imported 2 events; 1 already there')]);
    expect(added.map(({ outcome, metadata }) => [outcome, metadata])).toEqual([
      ['SUCCESS', {}],
      [null, { _extra: { [heading]: 'maybe' } }],
    ]);
  },
);
