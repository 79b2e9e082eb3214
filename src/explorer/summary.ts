// The numbers above the table: a histogram, and the commonest values.
import { graphql, type Stat } from './api.ts';
import { type Histogram, intervalFor, toHistogram } from './histogram.ts';
import type { Filter } from './view.ts';

export interface Summary {
  total: Stat | undefined;
  histogram: Histogram;
  authors: Stat[];
  objects: Stat[];
  mechanisms: Stat[];
  outcomes: Stat[];
}

/** A log of a few events is still drawn this wide. */
const MIN_SPAN_MS = 30 * 60_000;

/** The last millisecond to draw. A range that has only a start runs up to now. */
function endOf(filter: Filter, newest: string): number {
  // The filter's `to` is exclusive.
  const chosen = Date.parse(filter.to ?? '') - 1;
  if (chosen) return chosen;
  return filter.from ? Math.max(Date.parse(newest), Date.now()) : Date.parse(newest);
}

function startOf(filter: Filter, oldest: string, end: number): number {
  const chosen = Date.parse(filter.from ?? '');
  return chosen || Math.min(Date.parse(oldest), end - MIN_SPAN_MS);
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
  const [first] = oldest.nodes;
  const [last] = newest.nodes;
  if (!first || !last) return undefined;
  const end = endOf(filter, last.date);
  const start = startOf(filter, first.date, end);
  const interval = intervalFor(end - start);
  const { total, buckets, ...tops } = await graphql<
    Record<'total' | 'buckets' | 'authors' | 'objects' | 'mechanisms' | 'outcomes', Stat[]>
  >(
    `query ($filter: EventFilter, $interval: Interval, $timeZone: String) {
      total: eventStats(filter: $filter) { count authors }
      buckets: eventStats(filter: $filter, groupBy: [ACTION], interval: $interval, timeZone: $timeZone) { bucket keys count }
      authors: eventStats(filter: $filter, groupBy: [AUTHOR], limit: 5) { keys count }
      objects: eventStats(filter: $filter, groupBy: [OBJECT], limit: 5) { keys count }
      mechanisms: eventStats(filter: $filter, groupBy: [MECHANISM], limit: 5) { keys count }
      outcomes: eventStats(filter: $filter, groupBy: [OUTCOME]) { keys count }
    }`,
    { filter, interval: interval.name, timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone },
    signal,
  );
  return { ...tops, total: total[0], histogram: toHistogram(interval, start, end, buckets) };
}
