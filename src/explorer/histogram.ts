// Lays the server's counts out in buckets of the viewer's time zone, the empty ones included.
import type { Stat } from './api.ts';

export const ACTIONS = ['CREATE', 'READ', 'UPDATE', 'DELETE'];

export interface Histogram {
  interval: string;
  /** Each bucket's start in epoch milliseconds, then the last one's end. */
  edges: number[];
  /** For each of `ACTIONS`, a count for each bucket. */
  counts: number[][];
}

interface Interval {
  name: string;
  /** Its usual length. */
  ms: number;
  /** The start of the bucket that holds `date`, which it may change. */
  floor(date: Date): number;
}

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;
const MAX_BUCKETS = 200;

function startOfMinute(date: Date): number {
  return date.getTime() - (date.getTime() % MINUTE_MS);
}

/** By subtraction, since setting the clock would merge the hour that repeats in autumn. */
function startOfHour(date: Date): number {
  return startOfMinute(date) - date.getMinutes() * MINUTE_MS;
}

function startOfDay(date: Date): number {
  return date.setHours(0, 0, 0, 0);
}

function startOfWeek(date: Date): number {
  const daysSinceMonday = (date.getDay() + 6) % 7;
  date.setDate(date.getDate() - daysSinceMonday);
  return startOfDay(date);
}

function startOfMonth(date: Date): number {
  date.setDate(1);
  return startOfDay(date);
}

function startOfYear(date: Date): number {
  date.setMonth(0, 1);
  return startOfDay(date);
}

const YEAR: Interval = { name: 'YEAR', ms: 365.25 * DAY_MS, floor: startOfYear };
const INTERVALS: Interval[] = [
  { name: 'MINUTE', ms: MINUTE_MS, floor: startOfMinute },
  { name: 'HOUR', ms: HOUR_MS, floor: startOfHour },
  { name: 'DAY', ms: DAY_MS, floor: startOfDay },
  { name: 'WEEK', ms: 7 * DAY_MS, floor: startOfWeek },
  { name: 'MONTH', ms: 30.5 * DAY_MS, floor: startOfMonth },
];

/** The finest interval that does not make too many buckets. */
export function intervalFor(spanMs: number): Interval {
  return INTERVALS.find(({ ms }) => spanMs / ms <= MAX_BUCKETS) ?? YEAR;
}

function edgesOf({ ms, floor }: Interval, start: number, end: number): number[] {
  let edge = floor(new Date(start));
  const edges = [edge];
  while (edge <= end) {
    // Half a bucket too far, then back to its start, steps over days and months of any length.
    edge = floor(new Date(edge + ms * 1.5));
    edges.push(edge);
  }
  return edges;
}

/** The index of the last edge at or before `time`, or of the first edge if there is none. */
export function edgeBefore(edges: number[], time: number): number {
  const index = edges.findLastIndex((edge) => edge <= time);
  return Math.max(0, index);
}

export function toHistogram(interval: Interval, start: number, end: number, stats: Stat[]): Histogram {
  const edges = edgesOf(interval, start, end);
  const buckets = edges.length - 1;
  const counts = ACTIONS.map(() => new Array<number>(buckets).fill(0));
  for (const { bucket, keys, count } of stats) {
    const middle = Date.parse(bucket) + interval.ms / 2;
    const index = edgeBefore(edges, middle);
    const row = counts[ACTIONS.indexOf(keys[0] ?? '')];
    if (row && index < buckets) row[index] = (row[index] ?? 0) + count;
  }
  return { interval: interval.name, edges, counts };
}
