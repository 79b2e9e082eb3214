import type { JSX } from 'preact';

export interface Option {
  /** As the URL has it. */
  name: string;
  label: string;
}

/** A URL may name anything, and gets `usual` for what is not offered. */
export function chosen<Offered extends Option>(options: Offered[], name: string, usual: Offered): Offered {
  return options.find((option) => option.name === name) ?? usual;
}

interface Props {
  label: string;
  options: Option[];
  current: Option;
  onPick(name: string): void;
}

export function Choice({ label, options, current, onPick }: Props): JSX.Element {
  return (
    <fieldset class="choice" aria-label={label}>
      {options.map((option) => (
        <button
          key={option.name}
          type="button"
          aria-pressed={option === current}
          onClick={() => onPick(option.name)}
        >
          {option.label}
        </button>
      ))}
    </fieldset>
  );
}
