// Statistics, funnels and cohorts as plainly as they can be said, over events in log order.
import { seededRandom } from './generate.js';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;

export const ZONES = [
  'UTC',
  'America/New_York',
  'Asia/Kathmandu',
  'Australia/Lord_Howe',
  'America/Havana',
  'Pacific/Kiritimati',
];

/** Changes of the clock in those zones, and turns of a month and of a year. */
const MOMENTS = [
  '2024-03-10T06:00Z',
  '2024-04-06T15:00Z',
  '2024-10-05T15:30Z',
  '2024-11-03T05:00Z',
  '2024-06-01T00:00Z',
  '2025-01-01T00:00Z',
  '1969-12-31T23:00Z',
].map(Date.parse);

/** Out of date order, crowded around awkward moments, and often at the very same time. */
export function awkwardEvents(seed, count) {
  const random = seededRandom(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  return Array.from({ length: count }, () => {
    const step = pick([HOUR / 4, HOUR / 4, 5 * HOUR, 3 * DAY]);
    const time = pick(MOMENTS) + Math.round(random() * 24 - 12) * step - pick([0, 0, 1]);
    const organization = pick(['acme', 'acme', 'globex', undefined]);
    return {
      action: pick(['CREATE', 'READ', 'READ', 'UPDATE']),
      author: `user${Math.floor(random() ** 2 * 25)}@example.com`,
      date: new Date(time).toISOString(),
      mechanism: pick(['WEB', 'API']),
      object: pick(['Login', 'Group', 'Group.File']),
      objectId: 'x',
      outcome: pick(['SUCCESS', 'DENIED', undefined]),
      metadata: { organization, group: organization && pick(['red', 'blue']) },
    };
  });
}

const formats = new Map();
const clocks = new Map();

/** The wall clock's time, read as if it were UTC. */
function clockAt(time, timeZone) {
  if (!formats.has(timeZone))
    formats.set(
      timeZone,
      new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' }),
    );
  const key = `${timeZone} ${time}`;
  if (!clocks.has(key)) clocks.set(key, new Date(`${formats.get(timeZone).format(time)}Z`));
  return clocks.get(key);
}

/** Consecutive periods have consecutive numbers. */
export function periodOf(date, interval, timeZone = 'UTC') {
  const time = Math.floor(Date.parse(date) / 1000) * 1000;
  const clock = clockAt(time, timeZone);
  const day = Math.floor(clock / DAY);
  return {
    HOUR: (time - clock.getUTCMinutes() * 60_000 - clock.getUTCSeconds() * 1000) / HOUR,
    DAY: day,
    WEEK: Math.floor((day + 3) / 7),
    MONTH: clock.getUTCFullYear() * 12 + clock.getUTCMonth(),
    YEAR: clock.getUTCFullYear(),
  }[interval];
}

const fieldOf = (event, field) =>
  (['organization', 'group'].includes(field) ? event.metadata : event)[field] ?? null;

export function matches(event, { from, to, objectTree, ...lists }) {
  const time = Date.parse(event.date);
  if (time < Date.parse(from) || time >= Date.parse(to)) return false;
  if (objectTree && !`${event.object}.`.startsWith(`${objectTree}.`)) return false;
  return Object.entries(lists).every(([field, values]) => values.includes(fieldOf(event, field)));
}

function groupsOf(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

/** By the JSON of each group's period and keys. */
export function statsOf(events, { groupBy, interval, timeZone }) {
  const keyOf = (event) =>
    JSON.stringify([
      interval && periodOf(event.date, interval, timeZone),
      ...groupBy.map((name) => fieldOf(event, name.toLowerCase())),
    ]);
  const counts = [...groupsOf(events, keyOf)].map(([key, group]) => [
    key,
    { count: group.length, authors: new Set(group.map(({ author }) => author)).size },
  ]);
  return Object.fromEntries(counts);
}

function median(values) {
  const sorted = values.toSorted((left, right) => left - right);
  const middle = (sorted.length - 1) / 2;
  return sorted.length === 0 ? null : (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/** It tries every step 1, and from each takes every next step as early as it can. */
export function funnelOf(events, steps, windowSeconds) {
  const seconds = steps.map(() => []);
  for (const own of groupsOf(events, ({ author }) => author).values()) {
    const trail = own.toSorted((left, right) => Date.parse(left.date) - Date.parse(right.date));
    const best = [];
    for (const [start, first] of trail.entries()) {
      if (!matches(first, steps[0])) continue;
      for (let at = start, step = 0; at < trail.length && step < steps.length; at++) {
        const took = (Date.parse(trail[at].date) - Date.parse(first.date)) / 1000;
        if (took > windowSeconds || !matches(trail[at], steps[step])) continue;
        if (!best[step] || at <= best[step].at) best[step] = { at, took };
        step++;
      }
    }
    for (const [step, { took }] of best.entries()) seconds[step].push(took);
  }
  return seconds.map((took, step) => ({
    authors: took.length,
    medianSeconds: step === 0 ? null : median(took),
  }));
}

export function cohortsOf(events, { interval, periods, timeZone }) {
  const active = [...groupsOf(events, ({ author }) => author).values()].map(
    (own) => new Set(own.map(({ date }) => periodOf(date, interval, timeZone))),
  );
  const cohorts = [...groupsOf(active, (own) => Math.min(...own))].sort(([left], [right]) => left - right);
  return cohorts.map(([period, members]) => ({
    period,
    authors: Array.from(
      { length: periods },
      (_, later) => members.filter((own) => own.has(period + later)).length,
    ),
  }));
}
