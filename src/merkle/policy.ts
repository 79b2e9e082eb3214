// Reads a trust policy (c2sp.org/tlog-policy): the logs, the witnesses, and which of those must cosign.
import { readUtf8 } from './fields.ts';
import { malformed, NoteError } from './note-error.ts';
import { readVerifierKey, type Verifier } from './note-key.ts';

export interface Witness {
  /** The policy's own name for it, which need not be its key's. */
  name: string;
  key: Verifier;
  url: string | undefined;
}

export interface Group {
  name: string;
  threshold: number;
  members: Quorum[];
}

export type Quorum = Witness | Group;

export interface Policy {
  logs: Verifier[];
  witnesses: Witness[];
  quorum: Quorum;
}

/** A policy as far as it has been read. */
interface Draft {
  logs: Verifier[];
  witnesses: Witness[];
  quorum?: Quorum;
  named: Map<string, Quorum>;
  members: Set<string>;
}

const NONE: Group = { name: 'none', threshold: 0, members: [] };
/** Twice what the specification asks for. A note with every witness's line stays within its own limits. */
const MAX_OF_EACH = 64;

const CONTROL_CHARACTER = /[^\t -~\x80-\xff]/;
const FIELD = /[^ \t]+/g;

/** Names are opaque bytes, so lines are held as Latin-1, and decoded only to be shown. */
function shown(field: string): string {
  return Buffer.from(field, 'latin1').toString();
}

function expectFields(fields: string[], least: number, most: number, form: string): void {
  if (fields.length >= least && fields.length <= most) return;
  const hasComment = fields.some((field) => field.startsWith('#'));
  throw malformed(`expected \`${form}\`${hasComment ? '; a comment needs a line of its own' : ''}`);
}

function checkRoom(count: number, kind: string): void {
  if (count >= MAX_OF_EACH) throw malformed(`a policy may have at most ${MAX_OF_EACH} ${kind}`);
}

function readNewKey({ logs, witnesses }: Draft, field: string, owner: 'log' | 'witness'): Verifier {
  const key = readVerifierKey(readUtf8(Buffer.from(field, 'latin1'), 'the verifier key'), owner);
  const earlier = [...logs, ...witnesses.map((witness) => witness.key)];
  if (earlier.some(({ publicKey }) => publicKey.equals(key.publicKey))) {
    throw malformed('an earlier line has the same public key');
  }
  return key;
}

function define({ named }: Draft, name: string, meaning: Quorum): void {
  if (named.has(name)) throw malformed(`the name "${shown(name)}" is taken`);
  named.set(name, meaning);
}

function lookUp({ named }: Draft, name: string): Quorum {
  const found = named.get(name);
  if (!found) throw malformed(`"${shown(name)}" is not defined on an earlier line`);
  return found;
}

function addLog(draft: Draft, fields: string[]): void {
  expectFields(fields, 1, 2, 'log VERIFIER_KEY [URL]');
  checkRoom(draft.logs.length, 'logs');
  draft.logs.push(readNewKey(draft, fields[0] ?? '', 'log'));
}

function addWitness(draft: Draft, fields: string[]): void {
  expectFields(fields, 2, 3, 'witness NAME VERIFIER_KEY [URL]');
  checkRoom(draft.witnesses.length, 'witnesses');
  const [name = '', key = '', url] = fields;
  const witness = { name: shown(name), key: readNewKey(draft, key, 'witness'), url: url && shown(url) };
  define(draft, name, witness);
  draft.witnesses.push(witness);
}

function readThreshold(text: string, members: number): number {
  if (text === 'any') return 1;
  if (text === 'all') return members;
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= members) return Number(text);
  throw malformed(`the threshold must be any, all, or a number from 1 to ${members}`);
}

function takeMember(draft: Draft, name: string): Quorum {
  const member = lookUp(draft, name);
  if (member === NONE) throw malformed('"none" cannot be a member of a group');
  if (draft.members.has(name)) throw malformed(`"${shown(name)}" is already a member of a group`);
  draft.members.add(name);
  return member;
}

function addGroup(draft: Draft, fields: string[]): void {
  expectFields(fields, 3, Number.POSITIVE_INFINITY, 'group NAME THRESHOLD|any|all MEMBER...');
  // The other names are the witnesses' and `none`.
  checkRoom(draft.named.size - draft.witnesses.length - 1, 'groups');
  const [name = '', threshold = '', ...names] = fields;
  const members = names.map((member) => takeMember(draft, member));
  define(draft, name, { name: shown(name), threshold: readThreshold(threshold, members.length), members });
}

function setQuorum(draft: Draft, fields: string[]): void {
  expectFields(fields, 1, 1, 'quorum NAME|none');
  if (draft.quorum) throw malformed('a policy has only one quorum line');
  draft.quorum = lookUp(draft, fields[0] ?? '');
}

const KEYWORDS = new Map([
  ['log', addLog],
  ['witness', addWitness],
  ['group', addGroup],
  ['quorum', setQuorum],
]);

function addLine(draft: Draft, line: string): void {
  if (CONTROL_CHARACTER.test(line)) throw malformed('there is a control character other than tab');
  const [keyword, ...fields] = line.match(FIELD) ?? [];
  if (keyword === undefined || keyword.startsWith('#')) return;
  const add = KEYWORDS.get(keyword);
  if (!add) throw malformed('a line must start with log, witness, group, quorum or #');
  add(draft, fields);
}

/** Throws a `NoteError` that names the line. */
export function parsePolicy(bytes: Buffer): Policy {
  const draft: Draft = { logs: [], witnesses: [], named: new Map([['none', NONE]]), members: new Set() };
  for (const [index, line] of bytes.toString('latin1').split('\n').entries()) {
    try {
      addLine(draft, line);
    } catch (error) {
      throw error instanceof NoteError ? malformed(`line ${index + 1}: ${error.message}`) : error;
    }
  }
  const { logs, witnesses, quorum } = draft;
  if (!quorum) throw malformed('there is no quorum line; end with `quorum NAME` or `quorum none`');
  return { logs, witnesses, quorum };
}
