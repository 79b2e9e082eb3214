// A server refuses a policy that it could never meet, since it would otherwise only seem to be witnessed.
import type { Verifier } from '../../merkle/note-key.ts';
import type { Policy } from '../../merkle/policy.ts';
import { isMetBy, withLogs } from '../../merkle/quorum.ts';
import { readPolicyFile, unusablePolicy } from './policy-file.ts';

function isSubmissionPrefix(text: string): boolean {
  if (!/^https?:\/\/[^?#]+$/.test(text) || !URL.canParse(text)) return false;
  const { username, password } = new URL(text);
  return !username && !password;
}

/** `keys` are those that the server signs with, the current one first. */
export async function readServerPolicy(file: string, keys: Verifier[], rotations: string[]): Promise<Policy> {
  const policy = withLogs(await readPolicyFile(file), keys, rotations);
  const logs = policy.logs.filter(({ name }) => name === keys[0]?.name);
  if (!logs.some((log) => keys.some(({ verifierKey }) => verifierKey === log.verifierKey))) {
    throw unusablePolicy(file, `no \`log\` line has this log's key. Add \`log ${keys[0]?.verifierKey}\``);
  }
  const misaddressed = policy.witnesses.find(({ url }) => url !== undefined && !isSubmissionPrefix(url));
  if (misaddressed) {
    const expected = 'like https://witness.example.com, with no credentials, query or fragment';
    throw unusablePolicy(file, `the URL of the witness ${misaddressed.name} must be ${expected}`);
  }
  const reachable = policy.witnesses.filter(({ url }) => url !== undefined);
  if (!isMetBy(policy.quorum, reachable)) {
    throw unusablePolicy(file, 'the witnesses that have a URL cannot meet the quorum');
  }
  return { ...policy, logs };
}
