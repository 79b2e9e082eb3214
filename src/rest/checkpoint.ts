import { z } from 'zod';
import { type Exchange, send } from '../http/exchange.ts';
import type { Services } from '../http/services.ts';
import { flag, readQuery } from './query-string.ts';

export const checkpointQuery = z.object({
  witnessed: flag.describe(
    "Gives the newest note that meets the server's witness policy, with its cosignatures.",
  ),
});

export async function getCheckpoint({ checkpoints, witnesses }: Services, exchange: Exchange): Promise<void> {
  const caller = await exchange.identify();
  const { witnessed } = readQuery(exchange, checkpointQuery);
  const note = witnessed ? await witnesses.witnessedNote(caller) : (await checkpoints.sign(caller)).note;
  send(exchange.response, 200, 'text/plain; charset=utf-8', note, { 'cache-control': 'no-store' });
}
