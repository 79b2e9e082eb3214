import { beforeAll, expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { anEvent, useTracks } from '../support/tracks.js';

const tracks = useTracks();
const object = 'Login';
const BATCH = 'mutation ($inputs: [EventInput!]!) { createEvents(inputs: $inputs) { event { id } } }';

beforeAll(async () => {
  await tracks.create(anEvent({ object, outcome: 'SUCCESS' }));
  await tracks.ask(BATCH, { inputs: [anEvent({ object, outcome: 'FAILURE' })] });
  await tracks.post('/event', anEvent({ object, outcome: ' denied' }));
  await tracks.record([anEvent({ object, outcome: 'Denied' }), anEvent({ object, outcome: null })]);
});

test.each([
  [{}, ['SUCCESS', 'FAILURE', 'DENIED', 'DENIED', null]],
  [{ outcome: ['FAILURE', 'SUCCESS'] }, ['SUCCESS', 'FAILURE']],
  [{ outcome: [] }, []],
  [{ search: 'outcome:failure outcome:success' }, ['SUCCESS', 'FAILURE']],
  [{ search: '-outcome:success,denied' }, ['FAILURE', null]],
  [{ search: '-outcome:*' }, [null]],
])('%j finds %j', async (filter, outcomes) => {
  const found = await tracks.events({ object: [object], ...filter }, 'outcome');
  expect(found.map(({ outcome }) => outcome)).toEqual(outcomes);
});

test('it is counted, exported after the released columns, and in the leaf only if there is one', async () => {
  const stats = await tracks.ask(
    '{ eventStats(filter: { object: "Login" }, groupBy: OUTCOME) { keys count } }',
  );
  expect(stats.map(({ keys, count }) => `${keys} ${count}`)).toEqual([
    'DENIED 2',
    'FAILURE 1',
    'SUCCESS 1',
    ' 1',
  ]);
  const csv = await (await tracks.request('/export?format=csv&search=object:Login')).text();
  expect(csv.match(/\w*(?=\r\n)/g).filter(Boolean)).toEqual([
    'outcome',
    'SUCCESS',
    'FAILURE',
    'DENIED',
    'DENIED',
  ]);
  const leaves = (await tracks.events({ object: [object] }, 'leaf')).map(({ leaf }) => leaf);
  expect(leaves[0]).toContain('"organization":"acme","outcome":"SUCCESS","position":0');
  expect(leaves[4]).not.toContain('outcome');
});

test.each(['ok', '', 403, true, { result: 'SUCCESS' }])(
  'over REST, %j stays under _extra',
  async (outcome) => {
    const { status, body } = await tracks.post('/event', anEvent({ outcome }));
    expect([status, body.outcome, body.metadata._extra]).toEqual([201, null, { outcome }]);
  },
);

test.each([
  [{ outcome: 'success' }, { outcome: 'success' }, 200],
  [{ outcome: null }, { outcome: null }, 200],
  [{ outcome: 'DENIED', tier: 2 }, { outcome: 'DENIED', tier: 2 }, 200],
  [{ outcome: 'DENIED', _extra: 7 }, { outcome: 'DENIED', metadata: { _extra: 7 } }, 200],
  [{ outcome: 'success' }, { outcome: 'failure' }, 409],
  [{ outcome: 'success' }, {}, 409],
  [{ tier: 2 }, { outcome: 'SUCCESS', tier: 2 }, 409],
])('what the release kept as the extra %j, sent again as %j, gets %i', async (_extra, sent, status) => {
  const { id } = await tracks.create(anEvent({ metadata: { _extra } }));
  expect((await tracks.post('/event', anEvent({ id, metadata: {}, ...sent }))).status).toBe(status);
});

test('erasure takes it, and a change to it is caught', async () => {
  await tracks.create(anEvent({ author: 'gone', outcome: 'FAILURE' }));
  await tracks.erase({ author: ['gone'], outcome: ['FAILURE'] });
  await tracks.unguarded(`UPDATE events SET outcome = 'SUCCESS' WHERE position IN (1, 4)`);
  const { code, stdout } = await runCli(['verify'], tracks);
  expect([code, stdout.match(/^position \d+/gm)]).toEqual([1, ['position 1', 'position 4']]);
});
