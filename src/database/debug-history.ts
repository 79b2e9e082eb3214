// Prisma Client and its adapter each keep the arguments of their last 100 debug messages, even with
// debugging off. Those include a statement's values, so a bulk load would leave over 100 MB there.
import { Debug } from '@prisma/client/runtime/client';
import { KIB } from '../limits.ts';

const KEPT_MESSAGES = 100;
const LARGE_BYTES = 128 * KIB;

const note = Debug('tracks:forget');

function isLarge(value: unknown): boolean {
  return (typeof value === 'string' || Buffer.isBuffer(value)) && value.length > LARGE_BYTES;
}

/** The client's history can only be emptied by filling it. */
export function forgetInClient(values: unknown[]): void {
  if (!values.some(isLarge)) return;
  for (let count = 0; count < KEPT_MESSAGES; count++) note('');
}

/** For the adapter's `statementNameGenerator`, which it calls once it has copied the values. Our pools give the names. */
export function forgetInAdapter(statement: { args: unknown[] }): string {
  statement.args = [];
  return '';
}
