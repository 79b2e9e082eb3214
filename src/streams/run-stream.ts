// Delivers one stream's events, in log order and at least once. Its position moves only past what was taken.
import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { MIB } from '../limits.ts';
import type { Follow } from '../log/followers.ts';
import type { Failure, Following } from '../log/following.ts';
import type { SharedDatabase } from '../log/shared-database.ts';
import type { Span } from '../merkle/merkle.ts';
import { standInFor, whereSaved } from '../query/saved-filter.ts';
import type { Watch } from '../query/watch.ts';
import { createShares } from '../shares.ts';
import { DeliveryError } from './destination.ts';
import type { Network } from './network.ts';
import { openDestination } from './open-destination.ts';
import { readBatch } from './read-batch.ts';
import type { Sealing } from './sealing.ts';
import { ALTERED, settingsOf } from './stored-settings.ts';

interface Parts {
  database: SharedDatabase;
  watch: Watch;
  sealing: Sealing;
  network: Network;
  checkpoint(): Promise<string>;
}

/** What came of one batch. Its events are not kept, so a stream that waits takes no memory. */
interface Attempt {
  count: number;
  isFull: boolean;
  error?: DeliveryError;
}

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 30_000;
/** For reading a batch of any size. Once it is read, only what it holds is counted. */
const READING_BYTES = 4 * MIB;
const MEMORY_BYTES = 48 * MIB;

/** With jitter, so that the streams to one destination do not come back together. */
function pauseAfter(failures: number, { retryAfterMs = 0 }: DeliveryError): number {
  const pause = Math.min(FIRST_PAUSE_MS * 2 ** (failures - 1), LONGEST_PAUSE_MS);
  return Math.max(retryAfterMs, pause * (0.5 + Math.random() / 2));
}

function failureOf({ message, label }: DeliveryError, stops: boolean, first: number): Failure {
  const advice = `Mend the destination and update the stream, or set afterPosition to ${first} to skip the event.`;
  const next = stops
    ? `The stream has stopped at position ${first}. ${advice}`
    : `It is tried again from position ${first}.`;
  return { message: `${message} ${next}`, label };
}

export function createRunStream({ database, watch, sealing, network, checkpoint }: Parts): Follow {
  // Destinations that hang would otherwise keep the sound ones waiting.
  const memory = {
    sound: createShares(MEMORY_BYTES, 'Streams'),
    failing: createShares(MEMORY_BYTES, 'Streams'),
  };

  return async (following: Following) => {
    const { claimed, signal } = following;
    const stream = await database.prisma.stream.findUnique({ where: { id: claimed.id } });
    const settings = stream && settingsOf(stream, sealing);
    if (!stream || !settings) {
      return following.save({
        position: following.position,
        failure: { message: ALTERED, label: 'altered' },
        halted: true,
      });
    }
    const caller = standInFor(stream, signal);
    const destination = openDestination(settings, { network, checkpoint });
    const source = { caller, query: database.readsFor(caller), where: whereSaved(stream), destination };
    const replay = `${stream.id} ${stream.replays}`;
    let most = destination.limits.events;
    // A batch whose events were all erased meanwhile has been passed.
    let batchEnd =
      claimed.batchEnd !== null && claimed.batchEnd > claimed.position ? claimed.batchEnd : undefined;
    let failure: Failure | undefined;
    let failures = 0;

    async function attempt([start, end]: Span): Promise<Attempt> {
      const shares = failure ? memory.failing : memory.sound;
      const readingDone = await shares.takeWhenFree(caller, READING_BYTES, caller);
      const span: Span = [start, batchEnd === undefined ? end : batchEnd + 1];
      const { items, positions, bytes, isFull } = await readBatch(source, span, most).finally(readingDone);
      const [first, last] = [positions[0], positions.at(-1)];
      if (first === undefined || last === undefined) {
        following.pass(span[1] - 1);
        return { count: 0, isFull };
      }
      // Once as items, and once as a body.
      const release = shares.take(caller, 2 * bytes);
      try {
        batchEnd = last;
        await following.save({ position: first - 1, batchEnd, failure });
        const id = hash('sha256', `${replay} ${positions}`).slice(0, 32);
        await destination.deliver({ id, first, last, items }, signal);
        await following.save({ position: isFull ? last : span[1] - 1 });
        return { count: items.length, isFull };
      } catch (error) {
        if (!(error instanceof DeliveryError) || signal.aborted) throw error;
        return { count: items.length, isFull, error };
      } finally {
        release();
      }
    }

    for await (const span of watch(following, caller, source.where)) {
      const { count, isFull, error } = await attempt(span);
      if (!error) {
        const wasRetry = failure !== undefined;
        [batchEnd, failure, failures] = [undefined, undefined, 0];
        most = Math.min(2 * most, destination.limits.events);
        if (count > 0 && !isFull && !wasRetry)
          await sleep(destination.limits.lingerMs, undefined, { signal });
        continue;
      }
      const { position } = following;
      const narrows = count > 1 && (error.verdict === 'refused' || error.verdict === 'unwilling');
      const halted = !narrows && (error.verdict === 'refused' || error.verdict === 'gone');
      failure = failureOf(error, halted, position + 1);
      if (narrows) [batchEnd, most] = [undefined, Math.ceil(count / 2)];
      await following.save({ position, batchEnd, failure, halted });
      if (halted) return;
      if (!narrows) await sleep(pauseAfter(++failures, error), undefined, { signal });
    }
  };
}
