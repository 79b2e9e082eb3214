import { Settings } from 'luxon';
import { expect, onTestFinished, test } from 'vitest';
import { createDateReader, IN_CLOCK_CHANGE, ROUNDED_SERIAL } from '../../src/import/dates/local-dates.ts';
import { importText, ndjson } from '../support/import.js';
import { anEvent, useTracks } from '../support/tracks.js';

const tracks = useTracks();
const GERMAN = 'dd.MM.yyyy HH:mm';
const AMERICAN = 'M/d/yyyy h:mm a';

function read(value, dateFormat, timeZone) {
  const notes = [];
  return [createDateReader({ dateFormat, timeZone }, (note) => notes.push(note))(value), ...notes];
}

test.each([
  ['3/4/2025\u202f12:06\u202fam', AMERICAN, 'UTC', '2025-03-04T00:06:00.000000Z'],
  ['04.03.2025 05:06', GERMAN, undefined, '2025-03-04T05:06:00.000000'],
  ['4 Mar 25 5:06:07.5', 'd MMM yy H:mm:ss.SSS', '+05:30', '2025-03-03T23:36:07.500000Z'],
  ['20250304T050607,123456', "yyyyMMdd'T'HHmmss,SSSSSS", 'UTC', '2025-03-04T05:06:07.123456Z'],
  ['04.03.2025 05:06 -0330', `${GERMAN} ZZZ`, 'Asia/Tokyo', '2025-03-04T08:36:00.000000Z'],
  ['04.03.2025 05:06 Asia/Tokyo', `${GERMAN} z`, undefined, '2025-03-03T20:06:00.000000Z'],
  ['04.03.2025 05:06 UTC', `${GERMAN} z`, 'Asia/Tokyo', '2025-03-04T05:06:00.000000Z'],
  ['04.03.2025 05:06Z', `${GERMAN}'Z'`, 'Asia/Tokyo', '2025-03-04T05:06:00.000000Z'],
  ['04.03.2025 05:06Z', `${GERMAN}ZZ`, 'Asia/Tokyo', '2025-03-04T05:06:00.000000Z'],
  ['04.03.2025 05:06 Z', `${GERMAN} ZZZ`, undefined, '2025-03-04T05:06:00.000000Z'],
  ['3/4/2025', 'M/d/y', 'UTC', '2025-03-04T00:00:00.000000Z'],
  [45720.2125, 'excel', 'UTC', '2025-03-04T05:06:00.000000Z'],
  ['45720,2125810185', 'excel', 'UTC', '2025-03-04T05:06:07.000000Z', ROUNDED_SERIAL],
  ['2025-07-04 05:06:07.123456', undefined, 'Europe/Berlin', '2025-07-04T03:06:07.123456Z'],
  ['2025-07-04T05:06:07-05:00', undefined, 'Europe/Berlin', '2025-07-04T05:06:07-05:00'],
  [1741064767, undefined, 'Europe/Berlin', 1741064767],
])('%j, by %j in %j, is %j', (value, format, zone, ...expected) => {
  expect(read(value, format, zone)).toEqual(expected);
});

test.each(['2026-01-15', '2026-07-15'])('a clock change is read by one rule, also on %s', (today) => {
  Settings.now = () => Date.parse(today);
  Settings.resetCaches();
  onTestFinished(() => {
    Settings.now = Date.now;
  });
  const times = [
    '26.10.2025 02:30',
    '26.10.2025 03:00',
    '30.03.2025 01:59',
    '30.03.2025 02:30',
    '30.03.2025 03:00',
  ];
  expect(times.map((time) => read(time, GERMAN, 'Europe/Berlin'))).toEqual([
    ['2025-10-26T00:30:00.000000Z', IN_CLOCK_CHANGE],
    ['2025-10-26T02:00:00.000000Z'],
    ['2025-03-30T00:59:00.000000Z'],
    ['2025-03-30T01:30:00.000000Z', IN_CLOCK_CHANGE],
    ['2025-03-30T01:00:00.000000Z'],
  ]);
  expect(read('06.04.2025 02:30', GERMAN, 'Australia/Sydney')[0]).toBe('2025-04-05T15:30:00.000000Z');
});

test.each([
  ['', 'DD.MM.YYYY', 'UTC', 'unknown token DD'],
  ['', 'dd.MM.yyyy HH:MM', 'UTC', 'has M twice'],
  ['', 'dd.MM. HH:mm', 'UTC', 'needs a year'],
  ['', 'M/d/yyyy h:mm', 'UTC', 'both h and a'],
  ['', GERMAN, 'BST', '--time-zone "BST" is unknown'],
  ['', GERMAN, 'Europe/Atlantis', 'is unknown'],
  ['2025-03-04T05:06:07Z', GERMAN, 'UTC', 'does not match'],
  ['31.02.2025 05:06', GERMAN, 'UTC', 'does not exist'],
  ['3/4/2025 17:06 AM', AMERICAN, 'UTC', 'does not exist'],
  ['Mon 4.3.2025', 'EEE d.M.yyyy', 'UTC', 'does not exist'],
  ['3/4/25', 'M/d/y', 'UTC', 'does not match'],
  ['04.07.2025 05:06 BST', `${GERMAN} z`, 'UTC', 'needs a zone like'],
  ['04.07.2025 05:06 Europe/Atlantis', `${GERMAN} z`, 'UTC', 'needs a zone like'],
  ['04.07.2025 05:06 +99:00', `${GERMAN} ZZ`, 'UTC', 'needs a zone like'],
  ['0.2125', 'excel', 'UTC', 'is not a day number'],
  ['9999999', 'excel', 'UTC', 'outside the years'],
])('%j, by %j in %j, is refused', (value, format, zone, message) => {
  expect(() => read(value, format, zone)).toThrow(message);
});

test.each([
  ['3/4/2025 5:06 PM', AMERICAN, 'America/Chicago', '2025-03-04T23:06:00.000000Z'],
  ['04.03.2025 05:06', GERMAN, 'Europe/Berlin', '2025-03-04T04:06:00.000000Z'],
  ['45720.2125', 'excel', 'UTC', '2025-03-04T05:06:00.000000Z'],
])('%s loads with the flags that its refusal names', async (typed, dateFormat, timeZone, date) => {
  const csv = `action,author,date,mechanism,object,object_id\nREAD,ana,${typed},WEB,Door,d\n`;
  expect((await importText(tracks, csv)).err).toMatch(/^line 2: date: .*--date-format.*--time-zone/);
  expect((await importText(tracks, csv, { dateFormat, timeZone })).added).toMatchObject([
    { date, findings: [] },
  ]);
  expect((await importText(tracks, csv, { dateFormat, timeZone })).out).toContain(
    '0 events; 1 already there',
  );
});

test('a file that was loaded as UTC is not loaded again under a zone, and the summary says so', async () => {
  const text = ndjson([anEvent({ date: '2025-10-26 02:30' })]);
  await importText(tracks, text);
  const { out, added } = await importText(tracks, text, { timeZone: 'Europe/Berlin' });
  expect(added).toEqual([]);
  expect(out).toMatch(
    /1 already there; 0 bad rows.\nAlready there in another form.*\nTimes that a clock change.*: 1\./,
  );
});

test('an object around a list is refused with advice on the list, and none on dates', async () => {
  const { out, err } = await importText(tracks, JSON.stringify({ owner: 'ana', Records: [anEvent()] }));
  expect(err).toContain('date: is required');
  expect(err).not.toContain('--date-format');
  expect(out).toContain('import that list alone');
});
