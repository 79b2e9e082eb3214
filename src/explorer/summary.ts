// The numbers above the table: a histogram in the viewer's time zone, and the commonest values.
import { graphql, type Stat } from './api.ts';
import type { Filter } from './view.ts';

export const ACTIONS = ['CREATE', 'READ', 'UPDATE', 'DELETE'];

export interface Histogram {
  interval: string;
  /** Each bucket's start in epoch milliseconds, then the last one's end. */
  edges: number[];
  /** For each of `ACTIONS`, a count for each bucket. */
  counts: number[][];
}

export interface Summary {
  total: Stat | undefined;
  histogram: Histogram;
  authors: Stat[];
  objects: Stat[];
  mechanisms: Stat[];
}

const DAY_MS = 86_400_000;
const MAX_BUCKETS = 200;

interface Interval {
  name: string;
  ms: number;
  floor(date: Date): number;
}

const YEAR: Interval = {
  name: 'YEAR',
  ms: 365.25 * DAY_MS,
  floor: (date) => new Date(date.setMonth(0, 1)).setHours(0, 0, 0, 0),
};
const INTERVALS: Interval[] = [
  { name: 'MINUTE', ms: 60_000, floor: (date) => +date - (+date % 60_000) },
  // By subtraction, since setting the clock would merge the hour that repeats in autumn.
  { name: 'HOUR', ms: 3_600_000, floor: (date) => +date - date.getMinutes() * 60_000 - (+date % 60_000) },
  { name: 'DAY', ms: DAY_MS, floor: (date) => date.setHours(0, 0, 0, 0) },
  {
    name: 'WEEK',
    ms: 7 * DAY_MS,
    floor: (date) => new Date(date.setDate(date.getDate() - ((date.getDay() + 6) % 7))).setHours(0, 0, 0, 0),
  },
  { name: 'MONTH', ms: 30.5 * DAY_MS, floor: (date) => new Date(date.setDate(1)).setHours(0, 0, 0, 0) },
];

function toHistogram({ name, ms, floor }: Interval, start: number, end: number, stats: Stat[]): Histogram {
  const edges: number[] = [];
  // Half a bucket too far, then back to its start, steps over days and months of any length.
  for (let edge = floor(new Date(start)); ; edge = floor(new Date(edge + ms * 1.5))) {
    edges.push(edge);
    if (!(edge <= end)) break;
  }
  const counts = ACTIONS.map(() => edges.slice(1).map(() => 0));
  for (const { bucket, keys, count } of stats) {
    const index = Math.max(
      0,
      edges.findLastIndex((edge) => edge <= Date.parse(bucket) + ms / 2),
    );
    const row = counts[ACTIONS.indexOf(keys[0] ?? '')];
    if (row && index < row.length) row[index] = (row[index] ?? 0) + count;
  }
  return { interval: name, edges, counts };
}

/** Undefined when nothing matches. */
export async function loadSummary(filter: Filter, signal: AbortSignal): Promise<Summary | undefined> {
  const { oldest, newest } = await graphql<Record<'oldest' | 'newest', { nodes: { date: string }[] }>>(
    `query ($filter: EventFilter) {
      oldest: events(filter: $filter, first: 1, orderBy: DATE_ASC) { nodes { date } }
      newest: events(filter: $filter, first: 1) { nodes { date } }
    }`,
    { filter },
    signal,
  );
  const [first, last] = [oldest.nodes[0], newest.nodes[0]];
  if (!first || !last) return undefined;
  const end =
    Date.parse(filter.to ?? '') - 1 || Math.max(Date.parse(last.date), filter.from ? Date.now() : -Infinity);
  const start = Date.parse(filter.from ?? '') || Math.min(Date.parse(first.date), end - 30 * 60_000);
  const interval = INTERVALS.find(({ ms }) => (end - start) / ms <= MAX_BUCKETS) ?? YEAR;
  const { total, buckets, ...tops } = await graphql<
    Record<'total' | 'buckets' | 'authors' | 'objects' | 'mechanisms', Stat[]>
  >(
    `query ($filter: EventFilter, $interval: Interval, $timeZone: String) {
      total: eventStats(filter: $filter) { count authors }
      buckets: eventStats(filter: $filter, groupBy: [ACTION], interval: $interval, timeZone: $timeZone) { bucket keys count }
      authors: eventStats(filter: $filter, groupBy: [AUTHOR], limit: 5) { keys count }
      objects: eventStats(filter: $filter, groupBy: [OBJECT], limit: 5) { keys count }
      mechanisms: eventStats(filter: $filter, groupBy: [MECHANISM], limit: 5) { keys count }
    }`,
    { filter, interval: interval.name, timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone },
    signal,
  );
  return { ...tops, total: total[0], histogram: toHistogram(interval, start, end, buckets) };
}
