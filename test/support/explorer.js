// Works the explorer as a person does, by the names that are on screen.
import { expect } from 'vitest';

export const soon = (read) => expect.poll(read, { timeout: 15_000, interval: 50 });
export const press = (within, name) => within.getByRole('button', { name, exact: true }).click();
export const follow = (within, name) => within.getByRole('link', { name, exact: true }).click();
export const column = (page, heading) => page.locator(`td[data-heading="${heading}"]`).allTextContents();
export const dialogText = (page) => page.getByRole('dialog').textContent();

export async function enterKey(page, key) {
  await page.getByLabel('Key or token').fill(key);
  await page.keyboard.press('Enter');
}

/** Fills the open dialog's fields, by their labels, and presses `action`. */
export async function submit(page, values, action) {
  const dialog = page.getByRole('dialog');
  for (const [label, value] of Object.entries(values)) {
    const field = dialog.getByLabel(label, { exact: true });
    const isList = await field.evaluate(({ tagName }) => tagName === 'SELECT');
    await (isList ? field.selectOption(value) : field.fill(value));
  }
  await press(dialog, action);
}
