// Each case is stored twice, the first time as the first release would have, and must be found both times.
import { beforeAll, expect, test } from 'vitest';
import { foldCase, foldText } from '../../src/event/fold.ts';
import { runCli } from '../support/cli.js';
import { growthOf, LINEAR } from '../support/growth.js';
import { asFirstRelease } from '../support/release.js';
import { anEvent, useTracks } from '../support/tracks.js';

const tracks = useTracks();
const inLists = (depth, value) => (depth === 0 ? value : [inLists(depth - 1, value)]);

const STORED = {
  targets: {
    metadata: {
      targets: [
        { id: 'u-1', size: 1 },
        { id: 'u-2', size: 20, tags: [['red']] },
      ],
    },
  },
  deep: { metadata: { nest: inLists(29, { leaf: [7] }) } },
  dotted: { metadata: { 'k8s.io/decision': 'allow', 'a "b": (c)': { '': 1 }, codes: { 0: 404 } } },
  long: { metadata: { serial: '12345678901234567891', empty: [], nothing: null } },
  jose: { author: 'José' },
  zoe: { author: 'Zoe\u0308' },
  istanbul: { metadata: { city: 'İstanbul', Straße: 'Łódź Søren ﬁle' } },
  korean: { metadata: { name: '이순신'.normalize('NFD'), kana: 'ｶﾞｲﾄﾞ' } },
  labels: { authorRole: 'Администратор', sessionId: 'Sess-77', metadata: { mfaUsed: {} } },
  v4: { authorIp: '10.2.3.4' },
  mapped: { authorIp: '::ffff:10.2.3.4' },
  port: { authorIp: ' 010.002.003.200:8443' },
  v6: { authorIp: '[2001:DB8:0:0::1]:443' },
  zone: { authorIp: 'fe80::1%eth0' },
  java: { authorIp: '/10.9.8.7:5123' },
  inet: { authorIp: '10.9.8.7/32' },
  marks: { metadata: { names: ['ก\u0e48\u0e38ง', 'مُحـمد', 'Mül\u00adler'] } },
  service: { authorIp: 'ec2.amazonaws.com' },
  range: { authorIp: '10.2.3.0/24' },
  broken: { authorIp: '10.2.3.999' },
};

beforeAll(async () => {
  const events = Object.values(STORED).map((changes) => anEvent({ metadata: {}, ...changes }));
  await tracks.record([...events, ...events]);
  await asFirstRelease(tracks, events.length);
});

test.each([
  ['metadata.targets.id:u-1', 'targets'],
  ['metadata.targets.id:*-2', 'targets'],
  ['metadata.targets.size:>19', 'targets'],
  ['metadata.targets.size:5..10', ''],
  ['metadata.targets.tags:*', 'targets'],
  ['metadata.targets.tags:red -metadata.targets.id:u-3', 'targets'],
  ['metadata.targets:* -metadata.targets.id:u-2', ''],
  ['metadata.id:u-1', ''],
  ['metadata.targets.0.id:u-1 metadata.targets.-1.id:u-2', 'targets'],
  ['metadata.targets.1.id:u-1', ''],
  ['metadata.targets[].id:u-2 metadata.targets[0].size:1', 'targets'],
  ['metadata.targets.*.id:u-2 metadata.targets.[1].tags[0][0]:red', 'targets'],
  ['metadata.nest.leaf:7', 'deep'],
  ['metadata."k8s.io/decision":allow', 'dotted'],
  ['metadata.“a ""b"": (c)”."":>0', 'dotted'],
  ['metadata.codes.0:4*', 'dotted'],
  ['metadata.serial:>12345678901234567890', 'long'],
  ['metadata.serial:>12345678901234567891', ''],
  ['metadata.nothing:null -metadata.nothing:* -metadata.empty:*', 'long'],
  ['jose', 'jose'],
  ['JOSE\u0301', 'jose'],
  ['author:Jose', ''],
  ['Zoë', 'zoe'],
  ['author:Zoë', ''],
  ['istanbul ıSTANBUL strasse "lodz soren file"', 'istanbul'],
  ['이순 ガイド', 'korean'],
  ['이수 OR カイ', ''],
  ['администратор sess-77 mfa', 'labels'],
  ['ip:10.2.3.4', 'v4 mapped'],
  ['ip:"::FFFF:a02:304"', 'v4 mapped'],
  ['10.2.3.4', 'v4 mapped'],
  ['ip:10.2.3.128/25', 'port'],
  ['ip:::ffff:10.2.3.0/120', 'v4 mapped port'],
  ['ip:10.2.3.0/24', 'v4 mapped port range'],
  ['ip:10.9.0.0/16,2001:db8::1', 'v6 java inet'],
  ['ก\u0e38\u0e48ง محمد muller', 'marks'],
  ['ip:10.2.3.4*', 'v4 mapped'],
  ['ip:2001:db8::1 ip:fe80::/10', 'v6 zone'],
  ['2001:0db8::0001 OR fe80:0::1', 'v6 zone'],
  ['ip:* -ip:0.0.0.0/0 -ip:::/0', 'service range broken'],
  ['ip:ec2.amazonaws.com ip:10.2.3.999', 'service broken'],
  ['amazonaws', 'service'],
])('%s finds: %s', async (search, names) => {
  const known = Object.keys(STORED);
  const found = await tracks.events({ search }, 'position');
  expect(found.map(({ position }) => known[position % known.length]).join(' ')).toBe(
    `${names} ${names}`.trim(),
  );
});

test('rows of both kinds verify', async () => {
  expect((await runCli(['verify'], tracks)).code).toBe(0);
});

test("the database folds the first release's text as the server folds today's", async () => {
  const span = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
  const characters = [
    ...span(0x80, 0x33ff),
    ...span(0xf900, 0xffef),
    ...span(0x11080, 0x1134f),
    ...span(0x1d100, 0x1d7ff),
  ];
  const texts = [];
  while (characters.length > 0) texts.push(String.fromCodePoint(...characters.splice(0, 64)));
  texts.push('ΟΔΟΣ A', '가\u11a8 \u094d\u093c', '한글 がぎ'.normalize('NFD'));
  const rows = await tracks.sql('SELECT fold_text(text) FROM unnest($1::text[]) text', [
    [...texts, ...texts.map(foldCase)],
  ]);
  expect(rows.map((row) => row.fold_text)).toEqual([...texts, ...texts].map(foldText));
});

test('the time to fold a run of marks grows in line with its length', () => {
  expect(growthOf(foldText, (length) => '\u0e48\u0e38'.repeat(length / 2))).toBeLessThan(LINEAR);
});
