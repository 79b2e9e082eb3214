// A seal says that a holder of the secret made one commit. It lies in the commit's last row, outside the leaf:
//   start, end (6 bytes each) | tree before, tree after (16 each) | count of findings (2)
//   | for each event that has findings, its offset (2) and their digest (12) | a tag (16) for each secret
import { createHmac, hash, timingSafeEqual } from 'node:crypto';
import type { Finding } from '../event/finding-codes.ts';
import { canonicalJson } from '../formats/json.ts';
import type { Frontier } from '../merkle/merkle.ts';

export interface SealKey {
  /** How many rotations came before its secret. */
  generation: number;
  key: Buffer;
}

/** The digests are hex. */
export interface Commit {
  start: number;
  end: number;
  before: string;
  after: string;
  /** By position. */
  findings: Map<number, string>;
}

export interface Seal extends Commit {
  isBy(key: SealKey): boolean;
}

/** What two bytes can count. Commits stay far below it. */
export const LARGEST_COMMIT = 65_535;

const POSITION = 6;
const TREE = 16;
const COUNT = 2;
const DIGEST = 12;
const TAG = 16;
const HEAD = 2 * POSITION + 2 * TREE + COUNT;
const FINDING = COUNT + DIGEST;

/** It tells one tree from another as the root does, for one hash instead of a dozen. */
export function digestOfTree({ hashes }: Pick<Frontier, 'hashes'>): string {
  return hash('sha256', hashes.join('')).slice(0, 2 * TREE);
}

/** It outlives an erasure, and says nothing once the salt is gone. */
export function digestOfFindings(salt: string, findings: Finding[]): string {
  return hash('sha256', salt + canonicalJson(findings)).slice(0, 2 * DIGEST);
}

function tagOf({ key }: SealKey, body: Buffer): Buffer {
  return createHmac('sha256', key).update(body).digest().subarray(0, TAG);
}

export function makeSeal(keys: SealKey[], { start, end, before, after, findings }: Commit): string {
  const body = Buffer.allocUnsafe(HEAD + findings.size * FINDING);
  let at = body.writeUIntBE(start, 0, POSITION);
  at = body.writeUIntBE(end, at, POSITION);
  at += body.write(before + after, at, 'hex');
  at = body.writeUIntBE(findings.size, at, COUNT);
  for (const [position, digest] of findings) {
    at = body.writeUIntBE(position - start, at, COUNT);
    at += body.write(digest, at, 'hex');
  }
  return body.toString('hex') + keys.map((key) => tagOf(key, body).toString('hex')).join('');
}

/** Undefined unless it has the form of a seal for a commit that ends with this position. */
export function readSeal(hex: string | null, position: number): Seal | undefined {
  if (hex === null || hex.length < 2 * HEAD) return undefined;
  const bytes = Buffer.from(hex, 'hex');
  const start = bytes.readUIntBE(0, POSITION);
  const end = bytes.readUIntBE(POSITION, POSITION);
  const tagsAt = HEAD + bytes.readUIntBE(HEAD - COUNT, COUNT) * FINDING;
  const tagCount = (bytes.length - tagsAt) / TAG;
  if (end !== position + 1 || start >= end || end - start > LARGEST_COMMIT) return undefined;
  if (tagCount < 1 || !Number.isInteger(tagCount)) return undefined;

  const findings = new Map<number, string>();
  for (let at = HEAD; at < tagsAt; at += FINDING) {
    findings.set(start + bytes.readUIntBE(at, COUNT), bytes.toString('hex', at + COUNT, at + FINDING));
  }
  function isBy(key: SealKey): boolean {
    const tag = tagOf(key, bytes.subarray(0, tagsAt));
    for (let at = tagsAt; at < bytes.length; at += TAG) {
      if (timingSafeEqual(tag, bytes.subarray(at, at + TAG))) return true;
    }
    return false;
  }
  const treeAt = (at: number): string => bytes.toString('hex', at, at + TREE);
  return { start, end, before: treeAt(2 * POSITION), after: treeAt(2 * POSITION + TREE), findings, isBy };
}
