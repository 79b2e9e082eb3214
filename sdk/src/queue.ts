import { newId, serialize } from './serialize.ts';
import { backoffMs, isPassing, sleep, type Transport } from './transport.ts';
import { type CreateResult, type EventInput, type Finding, type Options, TracksError } from './types.ts';

interface Stored {
  id: string;
  position: number;
  findings: Finding[];
}

type Reply = { event: Stored } | { error: { code: string; message: string; status: number } };

interface Pending {
  json: string;
  created: number;
  sentOnClose?: boolean;
  settle(outcome: Stored | TracksError): void;
}

export interface Queue {
  create(event: EventInput): Promise<CreateResult>;
  flush(): Promise<void>;
}

const BATCH_CHARACTERS = 1e6;
/** Browsers let a closing page send 64 KiB in all. */
const CLOSING_BYTES = 60_000;

export function createQueue(transport: Transport, options: Options & { retryForMs: number }): Queue {
  const { maxQueue = 10_000, retryForMs } = options;
  const onError =
    options.onError ?? ((error, { id }) => console.error(`Tracks gave up on event ${id}: ${error.message}`));
  /** In order of creation. An event stays here while it is in flight. */
  const pending = new Map<Pending, Promise<unknown>>();
  let draining = false;
  let lastSuccess = 0;
  let batchSize = 500;
  let anonymous = false;
  let closingBytes: number | undefined;

  async function send(batch: Pending[], keepalive?: boolean): Promise<void> {
    const body = batch.map(({ json }) => json).join();
    const replies = anonymous
      ? [{ event: await transport.post<Stored>('/event', body, keepalive) }]
      : await transport.post<Reply[]>('/events', `[${body}]`, keepalive);
    batch.forEach((item, index) => {
      const reply = replies[index];
      if (reply && 'event' in reply) item.settle(reply.event);
      else
        item.settle(
          new TracksError(
            reply?.error.code ?? 'HTTP_ERROR',
            reply?.error.message ?? 'The reply was not from Tracks',
            reply?.error.status,
          ),
        );
    });
  }

  function nextBatch(): Pending[] {
    const batch: Pending[] = [];
    let characters = 0;
    for (const item of pending.keys()) {
      characters += item.json.length;
      if (batch.length > 0 && (anonymous || batch.length >= batchSize || characters > BATCH_CHARACTERS))
        break;
      batch.push(item);
    }
    return batch;
  }

  /** Its timers and requests are all that keeps a script alive, and they end with the queue. */
  async function drain(): Promise<void> {
    draining = true;
    await sleep(0);
    for (let failures = 0; pending.size > 0; ) {
      const batch = nextBatch();
      try {
        await send(batch);
        [failures, lastSuccess] = [0, Date.now()];
      } catch (thrown) {
        const error =
          thrown instanceof TracksError
            ? thrown
            : new TracksError('HTTP_ERROR', 'The reply was not from Tracks', 200);
        if (isPassing(error)) {
          const wait = backoffMs(error, failures++);
          // Time spent behind batches that were getting through does not count against an event.
          const overdue = Date.now() + Math.max(error.retryAfterMs, 0) - retryForMs;
          // A copy, because `onError` may create events.
          for (const item of [...pending.keys()])
            if (Math.max(item.created, lastSuccess) <= overdue) item.settle(error);
          if (pending.size > 0) await sleep(wait);
        } else if (error.status === 413 && batch.length > 1) batchSize = batch.length >> 1;
        // A server that takes anonymous writes takes them one at a time, at /event.
        else if (error.status === 401 && !transport.hasCredential && !anonymous) anonymous = true;
        else for (const item of batch) item.settle(error);
      }
    }
    draining = false;
  }

  /** Sends what is held, in flight or not; the ids make a second copy harmless. */
  function sendOnClose(final: boolean): void {
    const batch: Pending[] = [];
    closingBytes ??= 0;
    for (const item of [...pending.keys()]) {
      if (item.sentOnClose) continue;
      const bytes = new Blob([item.json]).size + 1;
      if (closingBytes + bytes <= CLOSING_BYTES) {
        closingBytes += bytes;
        item.sentOnClose = true;
        batch.push(item);
      } else if (final)
        item.settle(new TracksError('PAGE_CLOSED', 'The page closed with more than a browser lets it send'));
    }
    // If the page lives on, whatever fails here is still in the queue.
    for (const part of anonymous ? batch.map((item) => [item]) : [batch])
      if (part.length > 0) send(part, true).catch(() => {});
  }

  let closed = false;
  if (globalThis.document) {
    // Phones end a hidden page without another word.
    document.addEventListener('visibilitychange', () => {
      if (closed) return;
      closingBytes = undefined;
      if (document.hidden) sendOnClose(false);
    });
    addEventListener('pagehide', ({ persisted }) => {
      closed = true;
      sendOnClose(!persisted);
    });
    addEventListener('pageshow', () => {
      closed = false;
    });
  }

  function create(input: EventInput): Promise<CreateResult> {
    // Stands in for an input that cannot even be copied.
    let event = { id: newId() } as EventInput & { id: string };
    let resolve: (result: CreateResult) => void;
    const result = new Promise<CreateResult>((done) => {
      resolve = done;
    });

    function finish(outcome: Stored | TracksError): void {
      const { id } = event;
      if (outcome instanceof TracksError) {
        resolve({ stored: false, id, error: outcome });
        // The handler is the application's, and may throw or reject.
        (async () => onError(outcome, event))().catch(console.error);
      } else resolve({ stored: true, id, position: outcome.position, findings: outcome.findings });
    }

    try {
      event = { ...input, id: input.id ?? event.id };
      if (pending.size >= maxQueue)
        throw new TracksError('QUEUE_FULL', `The queue is full, at ${maxQueue} events`);
      const item: Pending = {
        json: serialize(event),
        created: Date.now(),
        settle: (outcome) => void (pending.delete(item) && finish(outcome)),
      };
      pending.set(item, result);
      if (closed) sendOnClose(true);
      if (!draining) drain();
    } catch (error) {
      finish(
        error instanceof TracksError
          ? error
          : new TracksError('UNSERIALIZABLE', error instanceof Error ? error.message : 'It cannot be read'),
      );
    }
    return result;
  }

  return { create, flush: async () => void (await Promise.all(pending.values())) };
}
