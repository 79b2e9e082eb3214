import type { JSX } from 'preact';

interface Props {
  class: string;
  label: string;
  /** Each tab's label, by its name. */
  tabs: Record<string, string>;
  current: string;
  onPick(name: string): void;
}

export function Tabs({ class: className, label, tabs, current, onPick }: Props): JSX.Element {
  return (
    <nav class={className} aria-label={label}>
      {Object.entries(tabs).map(([name, text]) => (
        <button
          key={name}
          type="button"
          aria-current={name === current ? 'page' : undefined}
          onClick={() => onPick(name)}
        >
          {text}
        </button>
      ))}
    </nav>
  );
}
