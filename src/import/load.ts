import { LIMITS } from '../limits.ts';
import { createIdentifier } from './identify.ts';
import type { Row } from './row.ts';

/** One item of the reply to `POST /events`, with `Prefer: return=minimal`. */
export interface Result {
  created?: boolean;
  event?: { findings: { code: string }[] };
  error?: { message: string };
}

export interface Tally {
  stored: number;
  repeated: number;
  bad: number;
  findings: Map<string, number>;
}

export interface Destination {
  send(ndjson: string): Promise<Result[]>;
  onBadRow(row: Row, reason: string): void;
}

/** A character is at most three bytes, and a longer row goes alone, so a batch stays within its limit. */
const BATCH_CHARACTERS = 2 * 2 ** 20;

function charactersOf({ text, content }: Row): number {
  return 'json' in content ? Math.max(text.length, content.json.length) : text.length;
}

function count(tally: Tally, { event, created }: Result): void {
  if (!event) {
    tally.bad++;
    return;
  }
  if (created) tally.stored++;
  else tally.repeated++;
  for (const code of new Set(event.findings.map((finding) => finding.code))) {
    tally.findings.set(code, (tally.findings.get(code) ?? 0) + 1);
  }
}

/** Reads the next batch while one is in flight. Only one ever is, so the log keeps the file's order. */
export async function loadRows(
  rows: AsyncIterable<Row>,
  { send, onBadRow }: Destination,
  tally: Tally,
): Promise<void> {
  const identify = createIdentifier();

  async function deliver(batch: Row[]): Promise<void> {
    const lines = batch.flatMap(({ content }) => ('json' in content ? [content.json] : []));
    const replies = lines.length > 0 ? await send(lines.join('\n')) : [];
    const unread = replies.values();

    /** The server answers in order, for the rows that were sent. */
    function nextResult({ content }: Row): Result {
      if ('problem' in content) return { error: { message: content.problem } };
      return unread.next().value ?? {};
    }

    for (const row of batch) {
      const result = nextResult(row);
      count(tally, result);
      if (!result.event) onBadRow(row, result.error?.message ?? 'the server gave no result for it');
    }
  }

  let inFlight = Promise.resolve();
  let batch: Row[] = [];
  let characters = 0;

  async function sendOff(): Promise<void> {
    await inFlight;
    inFlight = deliver(batch);
    // Its failure is thrown by the next `await`; until then it must not count as unhandled.
    inFlight.catch(() => {});
    batch = [];
    characters = 0;
  }

  try {
    for await (const row of rows) {
      const identified = identify(row);
      if (characters + charactersOf(identified) > BATCH_CHARACTERS) await sendOff();
      batch.push(identified);
      characters += charactersOf(identified);
      if (batch.length === LIMITS.batchEvents) await sendOff();
    }
  } finally {
    // What was read before a file turned out to be broken still loads.
    await inFlight;
    await deliver(batch);
  }
}
