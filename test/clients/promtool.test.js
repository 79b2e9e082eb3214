import { expect, test } from 'vitest';
import { anEvent, startTracks } from '../support/tracks.js';
import { runProgram } from './programs.js';

test('promtool finds no fault in the metrics of a server that has been used', async () => {
  const tracks = await startTracks();
  await tracks.post('/events', [anEvent(), anEvent({ object: 'x' }), {}]);
  const input = await (await tracks.request('/metrics')).text();
  for (const name of ['tracks_findings_total', 'tracks_http_request_duration_seconds_bucket']) {
    expect(input).toContain(`\n${name}{`);
  }
  expect(await runProgram('promtool', ['check', 'metrics'], { input })).toMatchObject({
    code: 0,
    stderr: '',
  });
});
