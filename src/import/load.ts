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

/** A character is at most three bytes, and a row at most 1 MiB, so a batch stays within its limit. */
const BATCH_CHARACTERS = 2 * 2 ** 20;

/** Reads the next batch while one is in flight. Only one ever is, so the log keeps the file's order. */
export async function loadRows(
  rows: AsyncIterable<Row>,
  { send, onBadRow }: Destination,
  tally: Tally,
): Promise<void> {
  const identify = createIdentifier();

  async function deliver(batch: Row[]): Promise<void> {
    const lines = batch.flatMap(({ content }) => ('json' in content ? [content.json] : []));
    const results = (lines.length > 0 ? await send(lines.join('\n')) : []).values();
    for (const row of batch) {
      const { event, created, error }: Result =
        'json' in row.content ? (results.next().value ?? {}) : { error: { message: row.content.problem } };
      tally[event ? (created ? 'stored' : 'repeated') : 'bad']++;
      if (!event) onBadRow(row, error?.message ?? 'the server gave no result for it');
      for (const code of new Set(event?.findings.map((finding) => finding.code))) {
        tally.findings.set(code, (tally.findings.get(code) ?? 0) + 1);
      }
    }
  }

  let inFlight = Promise.resolve();
  let batch: Row[] = [];
  let characters = 0;
  try {
    for await (const row of rows) {
      const identified = identify(row);
      batch.push(identified);
      characters += Math.max(
        row.text.length,
        'json' in identified.content ? identified.content.json.length : 0,
      );
      if (batch.length < LIMITS.batchEvents && characters < BATCH_CHARACTERS) continue;
      await inFlight;
      inFlight = deliver(batch);
      // Its failure is thrown by the next `await`; until then it must not count as unhandled.
      inFlight.catch(() => {});
      [batch, characters] = [[], 0];
    }
  } finally {
    // What was read before a file turned out to be broken still loads.
    await inFlight;
    await deliver(batch);
  }
}
