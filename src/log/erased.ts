import { hash } from 'node:crypto';

/** For an erasure's record, in log order. An erased row keeps its id, which its hash can no longer vouch for. */
export function digestOfIds(ids: string[]): string {
  return hash('sha256', ids.join()).slice(0, 32);
}
