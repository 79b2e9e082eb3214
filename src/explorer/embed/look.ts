// The theme and accent that the host asks for.
import type { Look } from '../../../sdk/src/viewer/messages.ts';

const THEMES = ['light', 'dark', 'auto'];
const COLOUR = /^#[\da-f]{6}$/i;
/** Above this relative luminance (WCAG 2), black text has more contrast than white. */
const LIGHT_FROM = 0.179;

export const prefersDark: MediaQueryList = matchMedia('(prefers-color-scheme: dark)');

export function faultOfLook({ theme, accent }: Look): string | undefined {
  if (!THEMES.includes(theme)) return 'theme must be light, dark or auto.';
  if (accent && !COLOUR.test(accent)) return 'accent must be a colour of six hex digits, such as #0b7285.';
  return undefined;
}

function textColourOn(colour: string): string {
  function linear(at: number): number {
    const channel = Number.parseInt(colour.slice(at, at + 2), 16) / 255;
    return channel <= 0.04045 ? channel / 12.92 : ((channel + 0.055) / 1.055) ** 2.4;
  }
  const luminance = 0.2126 * linear(1) + 0.7152 * linear(3) + 0.0722 * linear(5);
  return luminance > LIGHT_FROM ? '#000' : '#fff';
}

/** Returns the theme that is now in force. A value that cannot be used counts as unset. */
export function applyLook({ theme, accent }: Look): string {
  const { dataset, style } = document.documentElement;
  const isDark = theme === 'dark' || (theme !== 'light' && prefersDark.matches);
  dataset.theme = isDark ? 'dark' : 'light';
  const hasAccent = COLOUR.test(accent);
  style.setProperty('--accent', hasAccent ? accent : null);
  style.setProperty('--on-accent', hasAccent ? textColourOn(accent) : null);
  return dataset.theme;
}
