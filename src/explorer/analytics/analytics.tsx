import type { JSX } from 'preact';
import { ActivePeople } from './active-people.tsx';
import { Adoption } from './adoption.tsx';
import { Cohorts } from './cohorts.tsx';
import { Funnel } from './funnel.tsx';
import type { ChartProps } from './panel.tsx';

export function Analytics(props: ChartProps): JSX.Element {
  return (
    <div class="analytics">
      <ActivePeople {...props} />
      <Funnel {...props} />
      <Cohorts {...props} />
      <Adoption {...props} />
    </div>
  );
}
