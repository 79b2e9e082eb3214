import { fileURLToPath } from 'node:url';

export const PRESETS = ['cloudtrail', 'github', 'okta'] as const;

export function presetFile(name: string): string {
  return fileURLToPath(new URL(`presets/${name}.json`, import.meta.url));
}
