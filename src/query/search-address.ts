// What a term such as `ip:10.2.3.0/24` means.
import { AddressError, type Network, readAddress, readNetwork } from '../formats/addresses.ts';
import type { Condition } from './condition.ts';
import { fail, patternIn, plain, type Value } from './search-values.ts';

/** Meant for a range, as `10.2/16` is. */
const NEARLY_A_RANGE = /^[\da-f]*[.:][\da-f.:]*\/\d+$/i;

/** Undefined for any text that is neither an address nor a range. */
export function networkIn(text: string): Network | undefined {
  try {
    return readNetwork(text);
  } catch (error) {
    if (error instanceof AddressError) return undefined;
    throw error;
  }
}

function refuseNearRange(text: string): void {
  try {
    readNetwork(text);
  } catch (error) {
    if (error instanceof AddressError) fail(error.message);
    throw error;
  }
  if (NEARLY_A_RANGE.test(text)) fail('write a range with a whole address, as in 10.2.0.0/16');
}

export function addressTerm(value: Value): Condition {
  const pattern = patternIn(value);
  if (pattern) {
    const asSent: Condition = { kind: 'like', field: 'authorIp', pattern };
    return {
      kind: 'or',
      field: 'authorIp',
      of: [asSent, { kind: 'addressLike', pattern: pattern.map((piece) => piece.toLowerCase()) }],
    };
  }
  const text = plain(value);
  const network = networkIn(text);
  if (!network && !value.literal) refuseNearRange(text);
  const of: Condition[] = network ? [{ kind: 'address', network }] : [];
  if (readAddress(text) === undefined) {
    // What is no address is found as it was sent, and through the same index.
    const asSent: Condition = { kind: 'oneOf', field: 'authorIp', values: [text] };
    of.push({ kind: 'and', of: [{ kind: 'address', network: null }, asSent] });
  }
  return { kind: 'or', field: 'authorIp', of };
}
