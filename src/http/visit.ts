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

interface Claim {
  shares: Shares;
  bytes: number;
}

const WAIT_MS = 10_000;
/** Up to this, a request draws on a part of its own, so that large requests never hold up small ones. */
const SMALL_BYTES = MIB;
/** Streams wait without a limit. If they could all begin, each might wait for ever on the rest. */
const STREAM_SPARE_BYTES = 32 * MIB;

function memoryShares(bytes: number, kind: string): Shares {
  const total = Math.floor(bytes / MIB) * MIB;
  return createShares(total, `The ${describeBytes(total)} of memory for ${kind} in flight`);
}

export function createVisits(): (response: ServerResponse) => Visit {
  const heap = Math.min(getHeapStatistics().heap_size_limit, 2048 * MIB);
  const small = memoryShares(heap / 16, 'small requests');
  const large = memoryShares(heap / 2, 'large requests');
  const uploads = memoryShares(heap / 2, 'uploads');
  // The worst legal body takes a little more than this. Counted in full, it would shut everyone out.
  const mostForOne = Math.floor((heap / 2) * (3 / 4));

  return (response) => {
    const releases = new Set<Release>();
    const holding = new Map<Shares, number>();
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

    const ownOf = (shares: Shares): number => holding.get(shares) ?? 0;

    /** Where the bytes come from, and how many of them count. */
    function claimFor(bytes: number, isStream = false): Claim {
      if (!isStream && ownOf(small) + bytes <= SMALL_BYTES) return { shares: small, bytes };
      return { shares: large, bytes: Math.max(0, Math.min(bytes, mostForOne - ownOf(large))) };
    }

    function keep({ shares, bytes }: Claim, giveBack: Release): Release {
      function release(): void {
        if (!releases.delete(release)) return;
        holding.set(shares, ownOf(shares) - bytes);
        giveBack();
      }
      holding.set(shares, ownOf(shares) + bytes);
      releases.add(release);
      if (over) release();
      return release;
    }

    function memoryOf(holder: Holder): Memory {
      return {
        async reserve(bytes, options) {
          const claim = claimFor(bytes, options?.patient);
          const own = ownOf(claim.shares);
          const wait = options?.patient
            ? { hungUp, own, spare: own === 0 ? STREAM_SPARE_BYTES : 0 }
            : { hungUp, own, timeoutMs: WAIT_MS };
          return keep(claim, await claim.shares.takeWhenFree(holder, claim.bytes, wait));
        },
        async reserveUpload(bytes) {
          const release = await uploads.takeWhenFree(holder, bytes, { hungUp, timeoutMs: WAIT_MS });
          return keep({ shares: uploads, bytes }, release);
        },
        note(bytes) {
          const claim = claimFor(bytes);
          return keep(claim, claim.shares.take(holder, claim.bytes));
        },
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
