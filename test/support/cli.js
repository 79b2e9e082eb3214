import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { clientOf, scratchFolder } from './tracks.js';

export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Starts a program in a process group of its own, as a shell would, and ends it with the test. */
export function startProgram(program, args, { env, cwd = scratchFolder(), input = '', ...options } = {}) {
  const child = spawn(program, args, {
    cwd,
    env: { PATH: process.env.PATH, ...env },
    detached: true,
    ...options,
  });
  const run = { child, cwd, stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      run[name] += text;
    });
  }
  child.stdin.on('error', () => {}).end(input);
  run.done = once(child, 'close').then(([code]) => ({ code, stdout: run.stdout, stderr: run.stderr, cwd }));
  run.signal = (name) => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, name);
    return run.done;
  };
  onTestFinished(() => run.signal('SIGTERM'));
  return run;
}

export function startCli(args, options) {
  return startProgram(process.execPath, [CLI, ...args], options);
}

export function runCli(args, options) {
  return startCli(args, options).done;
}

/** Waits for a started `tracks local` or `tracks serve` to print its URL. */
export async function whenListening(run) {
  const findUrl = () => /http:\/\/localhost:\d+/.exec(run.stdout)?.[0];
  await expect.poll(() => findUrl() ?? run.child.exitCode, { timeout: 50_000, interval: 20 }).not.toBeNull();
  if (!findUrl()) throw new Error(`It did not start: ${run.stderr}`);
  return Object.assign(run, clientOf(findUrl()));
}

export function startCliServer(command, { env, ...options } = {}) {
  return whenListening(startCli([command], { ...options, env: { TRACKS_PORT: '0', ...env } }));
}

export function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

export function postmaster(cwd) {
  const [pid, , , port] = readFileSync(join(cwd, '.tracks/postgres/postmaster.pid'), 'utf8').split('\n');
  return { pid: Number(pid), url: (password) => `postgres://tracks:${password}@127.0.0.1:${port}/postgres` };
}
