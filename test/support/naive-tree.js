// RFC 6962, section 2.1, transcribed as plainly as it can be. Hashes are hex.
import { createHash } from 'node:crypto';

const sha256 = (...parts) => createHash('sha256').update(Buffer.concat(parts)).digest('hex');
const split = ({ length }) => 2 ** Math.ceil(Math.log2(length) - 1);

export function treeHash(leaves) {
  if (leaves.length === 0) return sha256();
  if (leaves.length === 1) return sha256(Buffer.of(0), Buffer.from(leaves[0]));
  const k = split(leaves);
  return sha256(Buffer.of(1), Buffer.from(treeHash(leaves.slice(0, k)) + treeHash(leaves.slice(k)), 'hex'));
}

export function auditPath(m, leaves) {
  if (leaves.length === 1) return [];
  const k = split(leaves);
  const [left, right] = [leaves.slice(0, k), leaves.slice(k)];
  return m < k ? [...auditPath(m, left), treeHash(right)] : [...auditPath(m - k, right), treeHash(left)];
}

export function subproof(m, leaves, complete = true) {
  if (m === leaves.length) return complete ? [] : [treeHash(leaves)];
  const k = split(leaves);
  const [left, right] = [leaves.slice(0, k), leaves.slice(k)];
  return m <= k
    ? [...subproof(m, left, complete), treeHash(right)]
    : [...subproof(m - k, right, false), treeHash(left)];
}
