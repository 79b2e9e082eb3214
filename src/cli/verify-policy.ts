// `verify --policy`: whether a checkpoint has the cosignatures that the auditor demands.
import type { Session } from '../database/client.ts';
import { printable } from '../formats/terminal.ts';
import { NoteError, readVerifierKey } from '../merkle/note.ts';
import { unlessRefused } from '../merkle/note-error.ts';
import type { Policy } from '../merkle/policy.ts';
import { type Judged, judgeNote, withLogs } from '../merkle/quorum.ts';
import { counted } from './progress.ts';

/** Plain data, fit for JSON. */
export interface Verdict {
  /** Absent if the policy is met. */
  problem?: string;
  /** Of the checkpoint, if there is one that a known log signed. */
  size?: number;
  cosignatures: { witness: string; cosignedAt: string }[];
}

interface Held {
  checkpoint?: string;
  verifierKey?: string;
}

const NOT_MET = 1;

export function verdictOf({ head, cosigned, meetsQuorum }: Judged, { quorum }: Policy): Verdict {
  return {
    problem: meetsQuorum
      ? undefined
      : `the checkpoint's cosignatures do not meet the quorum "${quorum.name}"`,
    size: head.size,
    cosignatures: cosigned.map(({ witness, time }) => ({
      witness: witness.name,
      cosignedAt: time.toISOString(),
    })),
  };
}

function judgeSaved(checkpoint: string, policy: Policy): Held & { verdict: Verdict } {
  try {
    const judged = judgeNote(checkpoint, policy);
    return { verdict: verdictOf(judged, policy), checkpoint, verifierKey: judged.verifierKey };
  } catch (error) {
    // A damaged file says nothing about the log.
    if (!(error instanceof NoteError) || error.kind === 'malformed') throw error;
    return { verdict: { problem: error.message, cosignatures: [] }, checkpoint };
  }
}

/**
 * Judges the auditor's checkpoint, or else the newest witnessed one in the database. `trusted` is what
 * to compare the log with. Its key is the auditor's, or else the policy's, and never the database's.
 * `laterKeys` are those that the log is known to have moved on to.
 */
export async function checkPolicy(
  { prisma, query }: Session,
  given: Policy,
  held: Held,
  laterKeys: string[] = [],
): Promise<{ verdict: Verdict; trusted: Held }> {
  const log = await prisma.log.findFirst();
  const known = [held.verifierKey ?? log?.verifierKey ?? '', ...laterKeys];
  const keys = known.flatMap((key) => unlessRefused(() => readVerifierKey(key)) ?? []);
  const policy = withLogs(given, keys);

  async function judgeStored(): Promise<Held & { verdict: Verdict }> {
    // Loaded late, since checking a proof needs no database client.
    const { readStored } = await import('../integrity/witnesses/stored.ts');
    const newest = (await readStored(query, policy, keys)).newest();
    if (newest) return judgeSaved(newest.note, policy);
    return { verdict: { problem: 'the database has no checkpoint that meets the policy', cosignatures: [] } };
  }

  const found = held.checkpoint === undefined ? await judgeStored() : judgeSaved(held.checkpoint, policy);
  const listed = given.logs.find(({ name }) => name === log?.origin) ?? given.logs[0];
  const policyKey = listed && (found.verifierKey ?? listed.verifierKey);
  const trusted = { checkpoint: found.checkpoint, verifierKey: held.verifierKey ?? policyKey };
  return { verdict: found.verdict, trusted };
}

/** Says who cosigned what, and when. A policy that is not met also sets the exit code. */
export function reportVerdict({ problem, size = 0, cosignatures }: Verdict): void {
  const events = counted(size, 'event');
  if (problem) process.exitCode = NOT_MET;
  const summary = problem ? `NOT WITNESSED: ${problem}.` : `The checkpoint of ${events} meets the policy.`;
  const details = cosignatures.map(
    ({ witness, cosignedAt }) => `  ${witness} cosigned ${events} at ${cosignedAt}`,
  );
  console.log([summary, ...details].map(printable).join('\n'));
}
