import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parseMapping } from '../../src/import/mapping/mapping.ts';
import { textAt } from '../../src/import/mapping/record.ts';
import { ruleSchema } from '../../src/import/mapping/rule.ts';
import { folderOf, importPath, importText, ndjson } from '../support/import.js';
import { useTracks } from '../support/tracks.js';

const tracks = useTracks();
const MAP = {
  id: 'Entry',
  date: 'When',
  author: ['user.email', 'user.badge'],
  action: { from: 'Event', values: { opened: 'read', 'add*': 'CREATE' } },
  mechanism: { value: 'TASK' },
  object: { value: 'Door' },
  objectId: 'Door',
  organization: { value: 'acme' },
};
const HEADER = 'Entry,When,user.email,user.badge,Event,Door';
const WHEN = '2025-03-04T05:06:07Z';

const RECORD = {
  a: { b: 'nested' },
  'c.d': 'dotted',
  none: null,
  blank: ' ',
  no: false,
  list: [{}, { id: 7 }, { id: 8 }],
};
const outcome = [{ from: 'error', values: { '*denied*': 'DENIED', '*': 'FAILURE' } }, { value: 'SUCCESS' }];

test.each([
  ['a.b', 'nested'],
  ['c.d', 'dotted'],
  ['list.id', '7'],
  ['list.2.id', '8'],
  [['none', 'blank', 'a', 'constructor.name', 'no'], 'false'],
  [{ join: ['a.b', { value: 1 }], with: '/' }, 'nested/1'],
  [{ join: ['a.b', 'none'] }, undefined],
  [{ from: 'a.b', values: { '*': 'pattern', NESTED: 'whole' } }, 'whole'],
  [{ from: 'a.b', values: { 'nest*sted': 'overlap', 'n*s*d': 'first', '*': 'second' } }, 'first'],
  [{ from: 'a.b', values: { nest: 'part' }, default: 'other' }, 'other'],
  [{ from: 'none', default: 'other' }, 'other'],
  [outcome, 'SUCCESS'],
  [outcome, 'DENIED', { error: 'AccessDeniedException' }],
  [outcome, 'FAILURE', { error: 'Throttled' }],
])('the rule %j gives %j', (rule, expected, record = RECORD) => {
  expect(
    ruleSchema()
      .parse(rule)
      .read((path) => textAt(record, path)),
  ).toBe(expected);
});

test.each([
  [{ mechanism: undefined }, 'mechanism: is required; give a path such as'],
  [{ actor: 'x' }, '"actor" is unknown; the keys are name,'],
  [{ mechanism: { value: 'CLI' } }, 'mechanism.value: must be one of API, WEB'],
  [{ action: [{ from: 'a', values: { x: 'WRITE' } }] }, 'action.0.values.x: must be one of CREATE, READ'],
  [{ action: { from: 'a', table: {} } }, '"table" is unknown; the keys are from, values, default'],
  [{ author: [] }, 'author: must not be an empty list'],
  [{ object: { value: 'T\ufffdr' } }, 'is not UTF-8'],
  [{ author: 7 }, 'author: must be a path'],
  [{ metadata: { source: 'x' } }, 'metadata: cannot set source'],
])('a mapping with %j is refused', (change, message) => {
  expect(() => parseMapping(JSON.stringify({ ...MAP, ...change }), 'm.json')).toThrow(message);
});

test('a JSON record is mapped, kept whole and found by path', async () => {
  const record = `{"Entry":12345678901234567891,"When":1741064767123,"user":{"badge":7},"Event":"Opened","Door":"d-1","__proto__":[1.5,null]}`;
  const map = { ...MAP, name: 'doors', group: 'misspelt', metadata: { badge: 'user.badge' } };
  const { added, out } = await importText(tracks, `[${record},${record.replace('891', '892')}]`, { map });
  expect(added).toHaveLength(2);
  expect(out).toContain('Records that give no group: 2.');
  expect(added[0]).toMatchObject({
    action: 'READ',
    author: '7',
    date: '2025-03-04T05:06:07.123000Z',
    objectId: 'd-1',
    organization: 'acme',
    metadata: { importedFrom: 'doors', badge: '7' },
  });
  expect(added[0].metadata.source).toEqual(JSON.parse(record.replace(/\d{20}/, '"$&"')));
  expect(await tracks.events({ search: 'metadata.source.Entry:12345678901234567892' })).toHaveLength(1);
});

test('CSV with a title, semicolons and a header spelt otherwise is mapped, and no cell is lost', async () => {
  const csv = `Door;report\n\nENTRY;When;User.Email;user.badge;event;Door;Door.Side;Note;Note;\n1;${WHEN};ana;;add badge;="007";in;a;b;c\n`;
  const { added, err } = await importText(tracks, csv, { map: MAP });
  expect(err).toContain('The header is on line 3');
  expect(added).toMatchObject([{ action: 'CREATE', author: 'ana', objectId: '007' }]);
  expect(added[0].metadata.source).toEqual({
    ENTRY: '1',
    When: WHEN,
    User: { Email: 'ana' },
    event: 'add badge',
    Door: '007',
    'Door.Side': 'in',
    Note: 'a',
    'Note~9': 'b',
    column_10: 'c',
  });
});

test.each([
  [
    HEADER.replace('user.badge', 'Card'),
    'b.csv: The mapping names "user.badge", but the header on line 1 has no such column',
  ],
  [`${HEADER},Door`, 'has "Door" more than once'],
  ['Dear auditor', "CSV with a header that names the mapping's columns"],
])(
  'the header %s in the last file of a folder stops the import before any write',
  async (header, message) => {
    const folder = folderOf({ 'a.csv': `${HEADER}\n2,${WHEN},bo,,opened,d\n`, 'b.csv': `${header}\n` });
    expect(await importPath(tracks, folder, { map: MAP })).toMatchObject({
      stopped: expect.stringContaining(message),
      added: [],
    });
  },
);

test('bad rows say why, and once mended load with the same flags', async () => {
  const rows = [
    `3,${WHEN},Иван,,closed,d`,
    `4,${WHEN},,,opened,d`,
    `1.23457E+17,${WHEN},a,,opened,d`,
    '5,3/4/2025,a,,opened,d',
  ];
  const options = { map: MAP, encoding: 'windows-1251' };
  const { err, path } = await importText(
    tracks,
    iconv.encode([HEADER, ...rows].join('\n'), 'windows-1251'),
    options,
  );
  expect(err.trimEnd().split('\n')).toEqual([
    'line 2: action: the mapping gives nothing for Event "closed"; add it to "values", or give a "default"',
    'line 3: author: the record has no value in user.email or user.badge',
    expect.stringContaining('line 4: Entry: a spreadsheet rounded this'),
    expect.stringMatching(/^line 5: date: .*--date-format.*--time-zone/),
  ]);
  const rejects = `${path}.rejected.csv`;
  writeFileSync(rejects, readFileSync(rejects, 'utf8').replace('closed', 'opened'));
  expect((await importPath(tracks, rejects, options)).added).toMatchObject([{ author: 'Иван' }]);
});

test('the bad rows of a folder go beside it, in one file for each header', async () => {
  const folder = folderOf({
    'a.csv': `${HEADER}\n6\n`,
    'b.csv': `${HEADER},More\n7\n`,
    'c.json': ndjson([{ Entry: 8 }]),
  });
  expect((await importPath(tracks, folder, { map: MAP })).err).toContain('b.csv: line 2: ');
  expect(['csv', '2.csv', 'ndjson'].map((end) => readFileSync(`${folder}.rejected.${end}`, 'utf8'))).toEqual([
    `${HEADER}\n6\n`,
    `${HEADER},More\n7\n`,
    '{"Entry":8}\n',
  ]);
  const rejects = `${folder}/bad.json`;
  expect((await importPath(tracks, folder, { map: MAP, rejects })).stopped).toContain('inside the folder');
  expect(existsSync(rejects)).toBe(false);
});

test('stray quotes hide no row inside another', async () => {
  const rows = ['"oops', 'between', '27"'].map((door, index) => `${index},${WHEN},cy,,opened,${door}`);
  const { err, added } = await importText(tracks, [HEADER, ...rows].join('\n'), { map: MAP });
  expect([err, added]).toEqual([expect.stringContaining('check for a stray quote'), []]);
});

test("a folder's --encoding is not applied to a file in UTF-8", async () => {
  const csv = (entry) => `${HEADER}\n${entry},${WHEN},Иван,,opened,d\n`;
  const files = { 'a.csv': iconv.encode(csv('e-1'), 'windows-1251'), 'b.csv': `\ufeff${csv('e-2')}` };
  const options = { map: MAP, encoding: 'windows-1251' };
  expect(await importPath(tracks, folderOf({ ...files, 'c.csv': csv('e-3') }), options)).toMatchObject({
    stopped: expect.stringContaining('c.csv: This file reads as UTF-8'),
    added: [],
  });
  const { added } = await importPath(tracks, folderOf(files), options);
  expect(added.map(({ author }) => author)).toEqual(['Иван', 'Иван']);
});
