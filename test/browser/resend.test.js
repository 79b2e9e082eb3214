import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { dialogText, press, soon, submit } from '../support/explorer.js';
import { anEvent, startTracks } from '../support/tracks.js';

const open = useBrowser();

async function correcting(tracks) {
  const page = await open(`${tracks.url}/?tab=health`);
  await page.locator('.rejection summary').click();
  await press(page, 'Correct and send again');
  return page;
}

test('a rejection is corrected and stored, with its id and the digits of its numbers', async () => {
  const tracks = await startTracks();
  const id = randomUUID();
  const event = anEvent({ id, mechanism: 'FAX', metadata: { total: 'TOTAL', password: 'hunter2hunter2' } });
  await tracks.post('/event', JSON.stringify(event).replace('"TOTAL"', '9007199254740993'));
  const page = await correcting(tracks);
  expect(await dialogText(page)).toContain('replaced by [REDACTED]');
  const field = page.getByLabel('Body');
  const body = await field.inputValue();
  await field.fill('');
  await field.pressSequentially('a/b');
  expect(await field.inputValue()).toBe('a/b');

  await submit(page, { Body: body.replace('FAX', 'WEB').replace('UPDATE', 'POKE') }, 'Send event');
  expect(await page.getByRole('alert').textContent()).toContain('action');
  await submit(page, { Body: body.replace('FAX', 'WEB') }, 'Send event');
  await press(page, 'Open the event');
  await page.getByText('Verified in this browser').waitFor();
  expect(await tracks.events()).toMatchObject([
    { id, mechanism: 'WEB', metadata: { total: '9007199254740993', password: '[REDACTED]' } },
  ]);
});

test('a body that was cut says so', async () => {
  const tracks = await startTracks();
  await tracks.post('/event', anEvent({ mechanism: 'FAX', metadata: { text: 'word '.repeat(20_000) } }));
  const page = await correcting(tracks);
  await soon(() => dialogText(page)).toContain('This body was cut');
});
