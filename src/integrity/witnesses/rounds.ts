// A quorum needs cosignatures of one and the same checkpoint. Slow witnesses that each took the newest
// might never coincide on a busy log, so one checkpoint at a time is kept until all have been sent it.
import type { Sender } from './sender.ts';
import type { Offer } from './submit.ts';

/** Returns what to call with each new checkpoint. It waits for no witness. */
export function createRounds(senders: Sender[]): (newest: Offer, stopping: AbortSignal) => void {
  let common: Offer | undefined;
  let owed = new Set<Sender>();

  return (newest, stopping) => {
    if ([...owed].every((sender) => sender.isFailing())) {
      common = newest;
      owed = new Set(senders);
    }
    for (const sender of senders.filter((one) => one.isReady())) {
      sender.send(owed.delete(sender) && common ? common : newest, stopping);
    }
  };
}
