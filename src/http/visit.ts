// What one request holds while it lasts: a part of the memory, and work that must stop if it leaves.
import { setMaxListeners } from 'node:events';
import type { ServerResponse } from 'node:http';
import { getHeapStatistics } from 'node:v8';
import type { Memory } from '../event/caller.ts';
import { describeBytes, MIB } from '../limits.ts';
import { createShares, type Holder, type Release, type Shares } from '../shares.ts';

export interface Visit {
  response: ServerResponse;
  hungUp(): AbortSignal;
  memoryOf(holder: Holder): Memory;
  /** Called when the route is done. What it holds is released once the client has its answer too. */
  end(): void;
}

const WAIT_MS = 10_000;
/** Amounts up to this come from a part of their own, so that large requests never hold up small ones. */
const SMALL_BYTES = MIB;

function memoryShares(bytes: number, kind: string): Shares {
  const total = Math.floor(bytes / MIB) * MIB;
  return createShares(total, `The ${describeBytes(total)} of memory for ${kind} requests in flight`);
}

export function createVisits(): (response: ServerResponse) => Visit {
  const heap = Math.min(getHeapStatistics().heap_size_limit, 2048 * MIB);
  const small = memoryShares(heap / 16, 'small');
  const large = memoryShares(heap / 2, 'large');
  const sharesFor = (bytes: number): Shares => (bytes <= SMALL_BYTES ? small : large);

  return (response) => {
    const releases = new Set<Release>();
    let largeBytes = 0;
    let signal: AbortSignal | undefined;
    let over = false;

    /** Made on first use, since most writes never ask. */
    function hungUp(): AbortSignal {
      if (signal) return signal;
      const controller = new AbortController();
      signal = controller.signal;
      setMaxListeners(0, signal);
      // A reason of our own spares each request the stack of a DOMException.
      const abort = (): void => controller.abort('hung up');
      if (response.closed) abort();
      else response.once('close', abort);
      return signal;
    }

    function keep(bytes: number, giveBack: Release): Release {
      const counted = sharesFor(bytes) === large ? bytes : 0;
      function release(): void {
        if (!releases.delete(release)) return;
        largeBytes -= counted;
        giveBack();
      }
      largeBytes += counted;
      releases.add(release);
      if (over) release();
      return release;
    }

    function memoryOf(holder: Holder): Memory {
      return {
        async reserve(bytes, options) {
          const shares = sharesFor(bytes);
          const timeoutMs = options?.patient ? undefined : WAIT_MS;
          const own = shares === large ? largeBytes : 0;
          return keep(bytes, await shares.takeWhenFree(holder, bytes, { timeoutMs, hungUp, own }));
        },
        note: (bytes) => keep(bytes, sharesFor(bytes).take(holder, bytes)),
      };
    }

    function releaseAll(): void {
      over = true;
      for (const release of releases) release();
    }

    function end(): void {
      if (response.closed || response.writableFinished) releaseAll();
      else response.once('close', releaseAll);
    }
    return { response, hungUp, memoryOf, end };
  };
}
