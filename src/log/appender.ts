// Group commit: while one transaction is in flight, arrivals gather into the next.
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../database/connect.ts';
import { DatabaseUnavailable, sqlStateOf } from '../database/failures.ts';
import { Refusal } from '../errors.ts';
import type { Draft } from '../event/event.ts';
import type { Frontier } from '../merkle/merkle.ts';
import {
  type Appended,
  appendAt,
  appendLocked,
  type Entry,
  lockLog,
  type Outcome,
  toEntry,
} from './append.ts';

export interface Appender {
  /** Resolves once the events are committed and can be queried, with one outcome for each. */
  append(drafts: Draft[]): Promise<Outcome[]>;
  /** The number of events that wait for a commit to begin. */
  waiting(): number;
  idle(): Promise<void>;
}

interface Job {
  entries: Entry[];
  characters: number;
  deadline: number;
  resolve(outcomes: Outcome[]): void;
  reject(error: unknown): void;
}

const COMMIT_EVENTS = 2000;
const COMMIT_CHARACTERS = 16e6;
const QUEUE_CHARACTERS = 256e6;
/** How long a request rides out a database outage before it is told to try again. */
const PATIENCE_MS = 3000;
/** Locked commits in a row that must meet no other writer and no repeat before we guess again. */
const CALM_COMMITS = 4;
const UNIQUE_VIOLATION = '23505';

export function createAppender(database: Database, maxWaiting: number): Appender {
  const queue: Job[] = [];
  const queued = { events: 0, characters: 0 };
  let draining: Promise<void> | undefined;
  let frontier: Frontier | undefined;
  let calm = 0;

  function commitLocked(entries: Entry[]): Promise<Appended> {
    return database.transaction(async (session) => {
      await lockLog(session);
      return appendLocked(session, entries);
    });
  }

  /** A lone server knows where the log ends, and needs one round trip. Others lock, then look. */
  async function commit(entries: Entry[]): Promise<Outcome[]> {
    const guess = calm >= CALM_COMMITS ? frontier : undefined;
    // A wrong guess ends the calm, and so does a failure, after which the log may end anywhere.
    const calmBefore = guess ? 0 : calm;
    calm = 0;
    let appended = guess && (await appendAt(database.writes, guess, entries).catch(ignoreRepeatedId));
    if (appended) {
      calm = CALM_COMMITS;
    } else {
      appended = await commitLocked(entries);
      if (isCalm(frontier, appended)) calm = calmBefore + 1;
    }
    frontier = appended.frontier;
    return appended.outcomes;
  }

  /** Every draft has an id by now, so trying again is safe even if the lost attempt did commit. */
  async function settle(jobs: Job[], attempt = 0): Promise<void> {
    try {
      const outcomes = await commit(jobs.flatMap((job) => job.entries));
      const answer = (): void => {
        for (const job of jobs) job.resolve(outcomes.splice(0, job.entries.length));
      };
      // The next commit is sent off first, so that the database works while the replies are written.
      if (queue.length > 0) setImmediate(answer);
      else answer();
    } catch (error) {
      const isPatient = attempt === 0 || jobs.every(({ deadline }) => Date.now() < deadline);
      if (error instanceof DatabaseUnavailable && isPatient) {
        await sleep(Math.min(attempt * 50, 250));
        await settle(jobs, attempt + 1);
      } else if (jobs.length > 1 && !(error instanceof Refusal)) {
        // Should the database refuse some event, it must not take other requests down with it.
        for (const job of jobs) await settle([job]);
      } else {
        for (const job of jobs) job.reject(error);
      }
    }
  }

  /** The oldest jobs, up to the size of one commit. */
  function takeJobs(): Job[] {
    const taken = { jobs: 0, events: 0, characters: 0 };
    for (const job of queue) {
      if (taken.events >= COMMIT_EVENTS || taken.characters >= COMMIT_CHARACTERS) break;
      taken.jobs++;
      taken.events += job.entries.length;
      taken.characters += job.characters;
    }
    queued.events -= taken.events;
    queued.characters -= taken.characters;
    return queue.splice(0, taken.jobs);
  }

  async function drain(): Promise<void> {
    // Requests that arrived together are all read before the first of them is committed.
    await nextTurn();
    while (queue.length > 0) await settle(takeJobs());
    draining = undefined;
  }

  function append(drafts: Draft[]): Promise<Outcome[]> {
    return new Promise((resolve, reject) => {
      if (drafts.length === 0) return resolve([]);
      if (queued.events >= maxWaiting || queued.characters >= QUEUE_CHARACTERS) {
        const message = `The write queue is full (limit: ${maxWaiting} events). Nothing was stored; try again shortly.`;
        return reject(new Refusal('UNAVAILABLE', message));
      }
      const entries = drafts.map(toEntry);
      const characters = entries.reduce((sum, entry) => sum + entry.characters, 0);
      queue.push({ entries, characters, deadline: Date.now() + PATIENCE_MS, resolve, reject });
      queued.events += entries.length;
      queued.characters += characters;
      draining ??= drain();
    });
  }

  return { append, waiting: () => queued.events, idle: async () => draining };
}

function ignoreRepeatedId(error: unknown): undefined {
  if (sqlStateOf(error) !== UNIQUE_VIOLATION) throw error;
  return undefined;
}

function isCalm(previous: Frontier | undefined, { frontier, outcomes }: Appended): boolean {
  return (
    previous?.size === frontier.size - outcomes.length &&
    outcomes.every((one) => 'event' in one && one.created)
  );
}
