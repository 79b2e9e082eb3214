// A server verifies the log by itself, slowly and again and again. One replica does it at a time, and any
// can go on from the progress that it saves.
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { sql } from '../../database/sql.ts';
import { LOCAL } from '../../event/caller.ts';
import type { SharedDatabase } from '../../log/shared-database.ts';
import { hmac, type Secrets, sameSecret } from '../../secrets.ts';
import { createProblems, problem } from './problems.ts';
import type { RowObserver } from './rows.ts';
import { verifyLog } from './verify.ts';

const pass = z.object({
  startedAt: z.number(),
  /** The positions before this one have been checked. */
  checked: z.number(),
  listed: problem.array(),
  count: z.number(),
});

const state = z.object({
  last: pass.extend({ finishedAt: z.number() }).optional(),
  running: pass.optional(),
});

export type Pass = z.infer<typeof pass> & { finishedAt?: number };
export type VerificationState = z.infer<typeof state>;

export interface BackgroundVerification {
  /** Empty before the first pass, and if anyone but a server has changed it. */
  read(): Promise<VerificationState>;
  /** Runs a pass, or the rest of one, if that is due and no other server is at it. */
  runIfDue(stopping: AbortSignal): Promise<void>;
}

interface Saved {
  text: string;
  tags: string[] | null;
  isAbandoned: boolean;
}

const LISTED_PROBLEMS = 20;
/** It rests this many times as long as it has worked, so it takes 2% of one core. */
const REST = 49;
/** Below this, work goes on without a rest, so a small log is done at once. */
const SLICE_MS = 100;
const LONGEST_REST_MS = 15_000;
const ABANDONED_SECONDS = 60;
const SHORTEST_GAP_MS = 60_000;
const LONGEST_GAP_MS = 86_400_000;

class TakenOver extends Error {}

function isDue({ last }: VerificationState): boolean {
  if (!last) return true;
  const gap = Math.max(SHORTEST_GAP_MS, Math.min(LONGEST_GAP_MS, 10 * (last.finishedAt - last.startedAt)));
  return Date.now() >= last.finishedAt + gap;
}

export function createBackgroundVerification(
  database: SharedDatabase,
  secrets: Secrets,
): BackgroundVerification {
  const { query, prisma, sealKeys } = database;
  const tagsOf = (text: string): string[] => sealKeys.map(({ key }) => hmac(key, text).toString('hex'));

  async function load(): Promise<{ saved: Saved | undefined; state: VerificationState }> {
    const [saved] = await query<Saved>(sql`
      SELECT state AS text, tags, saved_at NOT BETWEEN now() - ${ABANDONED_SECONDS} * interval '1 second'
        AND now() + interval '10 seconds' AS "isAbandoned"
      FROM verification`);
    const isGenuine =
      saved && tagsOf(saved.text).some((ours) => saved.tags?.some((tag) => sameSecret(tag ?? '', ours)));
    return { saved, state: isGenuine ? state.parse(JSON.parse(saved.text)) : {} };
  }

  /** Only over `before`, so that of two servers one gives way. Returns what the next save goes over. */
  async function save(next: VerificationState, before: string | undefined): Promise<string> {
    const text = JSON.stringify({ ...next, savedAt: Date.now() });
    const saved = await query(sql`
      INSERT INTO verification VALUES (1, ${text}, ${tagsOf(text)}::text[], now())
      ON CONFLICT (id) DO UPDATE SET state = excluded.state, tags = excluded.tags, saved_at = now()
        WHERE verification.state = ${before ?? null}
      RETURNING id`);
    if (saved.length === 0) throw new TakenOver();
    return text;
  }

  async function run(
    { last, running }: VerificationState,
    before: string | undefined,
    stopping: AbortSignal,
  ): Promise<void> {
    const { startedAt = Date.now(), checked: from = 0 } = running ?? {};
    const problems = createProblems(LISTED_PROBLEMS, from > 0 ? running : undefined);
    const passAt = (checked: number): Pass => ({
      startedAt,
      checked,
      listed: problems.listed,
      count: problems.count,
    });
    let saved = await save({ last, running: passAt(from) }, before);
    let sliceStart = performance.now();

    const onProgress: RowObserver['onProgress'] = async ({ settled }) => {
      const workedMs = performance.now() - sliceStart;
      if (workedMs < SLICE_MS) return;
      saved = await save({ last, running: passAt(settled) }, saved);
      await sleep(Math.min(REST * workedMs, LONGEST_REST_MS), undefined, { signal: stopping });
      sliceStart = performance.now();
    };
    const session = { prisma, query: database.readsFor({ ...LOCAL, hungUp: () => stopping }) };
    try {
      const { size } = await verifyLog(session, { secrets }, { report: problems.report, onProgress }, from);
      await save({ last: { ...passAt(size), finishedAt: Date.now() } }, saved);
    } catch (error) {
      if (!stopping.aborted) throw error;
      // So that another server, or this one's next start, need not wait for it.
      await query(sql`UPDATE verification SET saved_at = '-infinity' WHERE state = ${saved}`);
    }
  }

  return {
    read: async () => (await load()).state,
    async runIfDue(stopping) {
      const { saved, state } = await load();
      if (state.running ? !saved?.isAbandoned : !isDue(state)) return;
      await run(state, saved?.text, stopping).catch((error) => {
        if (!(error instanceof TakenOver)) throw error;
      });
    },
  };
}
