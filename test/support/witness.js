import { hash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { appendLeaf, consistencyPath, hashLeaf, rootOf, toBase64 } from '../../src/merkle/merkle.ts';
import { createSigner, readVerifierKey, signCheckpoint } from '../../src/merkle/note.ts';
import { startWitness } from '../../src/witness/witness.ts';
import { scratchFolder } from './tracks.js';

export function signerOf(name, owner = 'log', seed = name) {
  return createSigner(name, hash('sha256', seed, 'buffer'), owner);
}

/** A log whose leaves are `history` and their position. */
export function madeUpLog(signers, history = 'true') {
  function root([start, end]) {
    const frontier = { size: 0, hashes: [] };
    for (let position = start; position < end; position++) appendLeaf(frontier, hashLeaf(history + position));
    return rootOf(frontier.hashes);
  }
  const note = (size) => signCheckpoint(signers, { size, root: root([0, size]) });
  const proof = (old, size) => consistencyPath(old, size).map((span) => `${toBase64(root(span))}\n`);
  return { note, request: (old, size) => `old ${old}\n${proof(old, size).join('')}\n${note(size)}` };
}

export async function submit(url, body) {
  const response = await fetch(`${url}/add-checkpoint`, { method: 'POST', body });
  return { status: response.status, type: response.headers.get('content-type'), body: await response.text() };
}

/** A witness in this process, for the current test. */
export async function openWitness(logKeys, options) {
  const printed = [];
  const settings = {
    name: 'w.example/1',
    dataDir: scratchFolder(),
    logs: logKeys.map((key) => readVerifierKey(key)),
    host: '127.0.0.1',
    port: 0,
    print: (line) => printed.push(line),
    ...options,
  };
  const witness = await startWitness(settings);
  onTestFinished(witness.close);
  async function latest(origin) {
    const response = await fetch(`${witness.url}/${hash('sha256', origin)}/checkpoint`);
    return response.ok ? response.text() : response.status;
  }
  return {
    ...witness,
    dataDir: settings.dataDir,
    printed,
    latest,
    submit: (body) => submit(witness.url, body),
  };
}

export function saved(content) {
  const file = join(scratchFolder(), 'saved.txt');
  writeFileSync(file, content);
  return file;
}
