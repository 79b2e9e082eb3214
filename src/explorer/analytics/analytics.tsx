import type { JSX } from 'preact';
import type { ViewProps } from '../view.ts';
import { ActivePeople } from './active-people.tsx';
import { Adoption } from './adoption.tsx';
import { Cohorts } from './cohorts.tsx';
import { Funnel } from './funnel.tsx';

export function Analytics(props: ViewProps): JSX.Element {
  return (
    <div class="analytics">
      <ActivePeople {...props} />
      <Funnel {...props} />
      <Cohorts {...props} />
      <Adoption {...props} />
    </div>
  );
}
