import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { anEvent, useTracks } from '../support/tracks.js';

const MIB = 2 ** 20;
const tracks = useTracks();

/** A connection that goes on sending whatever it is told, as a client that reads only afterwards does. */
async function open() {
  const socket = connect({ port: Number(new URL(tracks.url).port), host: '127.0.0.1' });
  onTestFinished(() => socket.destroy());
  const peer = { received: '', closed: new Promise((resolve) => socket.on('close', resolve)) };
  socket.on('error', () => {});
  socket.on('data', (bytes) => {
    peer.received += bytes;
  });
  /** Resolves with whether the connection took it. */
  peer.write = (data) => new Promise((resolve) => socket.write(data, (error) => resolve(!error)));
  peer.start = (path, header) => peer.write(`POST ${path} HTTP/1.1\r\nHost: localhost\r\n${header}\r\n\r\n`);
  await once(socket, 'connect');
  return peer;
}

/** Sends up to `count` MiB, and says how many were taken. */
async function flood(peer, count, frame = (text) => text) {
  const piece = frame(' '.repeat(MIB));
  let sent = 0;
  while (sent < count && (await peer.write(piece))) sent++;
  return sent;
}

const asChunk = (text) => `${text.length.toString(16)}\r\n${text}\r\n`;

test.each([
  ['/event', 413],
  ['/evnt', 404],
])('%s takes all of 20 MiB after its %i, and then closes', async (path, status) => {
  const peer = await open();
  await peer.start(path, `Content-Length: ${20 * MIB}`);
  await expect.poll(() => peer.received, { timeout: 10_000 }).toContain(`"status":${status}`);
  expect(await flood(peer, 20)).toBe(20);
  expect(await peer.closed, 'whether it was reset').toBe(false);
  expect(peer.received).toMatch(/^connection: close\r$/im);
});

test.each([
  ['declared', `Content-Length: ${200 * MIB}`, undefined],
  ['chunked', 'Transfer-Encoding: chunked', asChunk],
])('a refused %s body is cut off after some 64 MiB', async (_name, header, frame) => {
  const peer = await open();
  await peer.start('/event', header);
  // The rest is what the buffers of the two sockets hold.
  expect(await flood(peer, 200, frame)).toBeLessThan(128);
  expect(peer.received).toMatch(/^HTTP\/1.1 413 /);
});

test('a refused body that trickles is answered, and cut off', async () => {
  const peer = await open();
  await peer.start('/evnt', 'Content-Length: 300');
  let sent = 0;
  while (sent < 300 && (await peer.write(' '))) {
    sent++;
    await sleep(100);
  }
  expect(sent).toBeLessThan(300);
  expect(peer.received).toMatch(/^HTTP\/1.1 404 .*connection: close/is);
});

test('a small refused body that comes after its headers leaves the connection fit for an event', async () => {
  const peer = await open();
  await peer.start('/evnt', 'Content-Length: 2');
  await sleep(50);
  await peer.write('{}');
  const event = JSON.stringify(anEvent());
  await peer.start('/event', `Content-Length: ${event.length}`);
  await peer.write(event);
  const statuses = () => peer.received.match(/(?<=HTTP\/1.1 )\d+/g);
  await expect.poll(statuses, { timeout: 10_000 }).toEqual(['404', '201']);
});
