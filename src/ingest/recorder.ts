import type { ZodSafeParseResult } from 'zod';
import { invalid, Refusal } from '../errors.ts';
import { type Caller, refusalOutside, requireRole } from '../event/caller.ts';
import { draftEvent } from '../event/draft.ts';
import type { Draft, EventInput, StoredEvent } from '../event/event.ts';
import type { Redactor } from '../event/redaction.ts';
import { LIMITS } from '../limits.ts';
import { AlreadyErased, type Outcome } from '../log/append.ts';
import type { Appender } from '../log/appender.ts';
import type { Refused, Rejections } from './rejections.ts';

/** One event as it was sent, and what came of validating it. */
export interface Submission {
  sent: unknown;
  input: EventInput | Refusal;
}

export interface Recorder {
  /** Stores what is valid and within the caller's scope; keeps the rest as rejections. */
  record(caller: Caller, submissions: Submission[]): Promise<Outcome[]>;
  /** The same for a single event, whose refusal is thrown. */
  recordOne(caller: Caller, submission: Submission): Promise<Exclude<Outcome, Refusal>>;
}

export function inputOrRefusal(result: ZodSafeParseResult<EventInput>): EventInput | Refusal {
  return result.success ? result.data : invalid(result.error.issues);
}

export function checkBatchSize(size: number): void {
  if (size <= LIMITS.batchEvents) return;
  throw new Refusal(
    'TOO_LARGE',
    `A batch of ${size} events is over the limit of ${LIMITS.batchEvents}; split it.`,
  );
}

export function createRecorder(
  appender: Appender,
  rejections: Rejections,
  redactor: Redactor,
  onStored: (event: StoredEvent) => void,
): Recorder {
  function admit(caller: Caller, input: EventInput | Refusal): Draft | Refusal {
    if (input instanceof Refusal) return input;
    const draft = draftEvent(input, redactor, { recordedBy: caller.keyId ?? null, system: false });
    return refusalOutside(caller.scope, draft) ?? draft;
  }

  async function record(caller: Caller, submissions: Submission[]): Promise<Outcome[]> {
    requireRole(caller, 'WRITER', 'record events');
    const admitted = submissions.map(({ input }) => admit(caller, input));
    const drafts = admitted.filter((one): one is Draft => !(one instanceof Refusal));
    const appended = (await appender.append(drafts)).values();
    const outcomes = admitted.map((one) => (one instanceof Refusal ? one : present(appended.next().value)));
    const refused: Refused[] = [];
    for (const [index, outcome] of outcomes.entries()) {
      if (outcome instanceof Refusal) {
        // To keep the body of an erased event would bring it back.
        const sent = outcome instanceof AlreadyErased ? '' : submissions[index]?.sent;
        refused.push({ reason: outcome.message, sent });
      } else if (outcome.created) {
        onStored(outcome.event);
      }
    }
    if (refused.length > 0) await rejections.keep(caller, refused);
    return outcomes;
  }

  async function recordOne(caller: Caller, submission: Submission): Promise<Exclude<Outcome, Refusal>> {
    const outcome = present((await record(caller, [submission]))[0]);
    if (outcome instanceof Refusal) throw outcome;
    return outcome;
  }
  return { record, recordOne };
}

function present(outcome: Outcome | undefined): Outcome {
  if (!outcome) throw new Error('An event was left without an outcome.');
  return outcome;
}
