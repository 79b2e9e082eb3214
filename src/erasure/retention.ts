// Erases what was received longer ago than its organization's period, or the default, and is not held.
import { asInstant, empty, type Query, raw, type Sql, sql } from '../database/sql.ts';
import type { Mask } from '../errors.ts';
import { LOCAL } from '../event/caller.ts';
import { DAY_MS, type Instant, instantAt } from '../formats/dates.ts';
import type { SharedDatabase } from '../log/shared-database.ts';
import { BATCH, type Blanker, ERASABLE } from './blank.ts';
import { type Candidate, sortByHolds } from './held.ts';
import {
  addSweep,
  advanceSweep,
  isInRound,
  isOfSweep,
  listSweeps,
  type Mark,
  readSweep,
  rewindForLateEvents,
  type Sweep,
  THE_REST,
} from './sweeps.ts';

/** One pass. It yields after each batch, and ends when nothing is left. Any number of servers may run one. */
export type Retention = () => AsyncGenerator<void>;

interface Parts {
  database: SharedDatabase;
  blanker: Blanker;
  defaultDays: number | undefined;
  mask: Mask;
}

/** The most events that one step looks at, however few of them are its sweep's. */
const WINDOW = 20_000;
/** One organization's slow holds keep the others waiting this long at most. */
const STEP_MS = 30_000;
/** In a long pass, sweeps that had finished are taken up again this often. */
const REVISIT_MS = 60_000;
/** Retention erases something every minute, and a renewal reads 30,000 rows. */
const RENEWAL_MS = 3_600_000;
const ACTOR = { author: 'retention', mechanism: 'SCHEDULER' } as const;

export function cutoffFor(days: number): Instant {
  return instantAt(Date.now() - days * DAY_MS);
}

/** The sweep's next events that are due, and the window's last event, whoever's it is. */
function nextDue(sweep: Sweep, cutoff: Instant): Sql {
  const { afterReceived, afterPosition } = sweep;
  const after = afterReceived
    ? sql`AND received_at >= ${afterReceived}::timestamptz
          AND (received_at, position) > (${afterReceived}::timestamptz, ${afterPosition}::bigint)`
    : empty;
  return sql`
    SELECT position::float8, organization, ${raw(asInstant('received_at'))} AS "receivedAt", "isDue", nth = ${WINDOW} AS "isLast"
    FROM (
      SELECT *, ${isOfSweep(sweep)} AS "isDue", row_number() OVER (ORDER BY received_at, position) AS nth
      FROM (
        SELECT position, organization, received_at FROM events
        WHERE ${ERASABLE} AND received_at < ${cutoff}::timestamptz ${after}
        ORDER BY received_at, position LIMIT ${WINDOW}) oldest) looked
    WHERE "isDue" OR nth = ${WINDOW} ORDER BY looked.received_at, looked.position LIMIT ${BATCH}`;
}

export function createRetention({ database, blanker, defaultDays, mask }: Parts): Retention {
  let statistics = { stale: false, renewedAt: Number.NEGATIVE_INFINITY };
  /** As long as the last round's slowest step, so that one organization's slow holds take only its share of the time. */
  let turnMs = 0;

  function forOneStep(): Query {
    const timeout = AbortSignal.timeout(STEP_MS);
    return database.readsFor({ ...LOCAL, hungUp: () => timeout });
  }

  /** Resolves to whether the sweep has more to do. */
  async function step(organization: string): Promise<boolean> {
    const query = forOneStep();
    const sweep = await readSweep(query, organization);
    const days = sweep?.days ?? defaultDays;
    if (!sweep || !days) return false;
    const cutoff = cutoffFor(days);
    const rows = await query<Candidate & Mark & { isDue: boolean; isLast: boolean }>(nextDue(sweep, cutoff));
    const candidates = rows.filter(({ isDue }) => isDue);
    const count = await blanker.blank({
      actor: ACTOR,
      scope: { organization: organization || undefined },
      details: { reason: `retention of ${days} days` },
      candidates,
      sorted: await sortByHolds(query, candidates),
      still: sql`${isOfSweep(sweep)} AND ${isInRound(sweep)}`,
    });
    if (count === undefined) return true;
    statistics.stale ||= count > 0;
    const last = rows.at(-1);
    const stoppedAt = last?.isLast || rows.length === BATCH ? last : undefined;
    await advanceSweep(database.query, sweep, stoppedAt ?? { receivedAt: cutoff, position: -1 });
    return stoppedAt !== undefined;
  }

  /** A turn for each in rounds. One that fails is left until the next pass. Returns whether all have finished. */
  async function* takeTurns(until: number): AsyncGenerator<void, boolean> {
    const waiting = new Set(await listSweeps(database.query));
    while (waiting.size > 0 && performance.now() < until) {
      let slowestMs = 0;
      for (const organization of waiting) {
        let usedMs = 0;
        do {
          const started = performance.now();
          const hasMore = await step(organization).catch((error) => void mask(error));
          const tookMs = performance.now() - started;
          usedMs += tookMs;
          slowestMs = Math.max(slowestMs, tookMs);
          if (!hasMore) waiting.delete(organization);
          yield;
        } while (waiting.has(organization) && usedMs < turnMs);
      }
      turnMs = slowestMs;
    }
    return waiting.size === 0;
  }

  return async function* () {
    if (defaultDays) await addSweep(database.query, THE_REST);
    do await rewindForLateEvents(database.query);
    while (!(yield* takeTurns(performance.now() + REVISIT_MS)));
    if (!statistics.stale || Date.now() - statistics.renewedAt < RENEWAL_MS) return;
    await blanker.renewStatistics();
    statistics = { stale: false, renewedAt: Date.now() };
  };
}
