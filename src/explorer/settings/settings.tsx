import type { JSX } from 'preact';
import { Status } from '../components/status.tsx';
import { Tabs } from '../components/tabs.tsx';
import type { Loaded } from '../loading.ts';
import type { Me } from '../me.ts';
import type { Navigate } from '../view.ts';
import { Alerts } from './alerts.tsx';
import { Holds } from './holds.tsx';
import { Keys } from './keys.tsx';
import { Retention } from './retention.tsx';
import { Schemas } from './schemas.tsx';
import { Streams } from './streams.tsx';

const SECTIONS = [
  { name: 'keys', label: 'Keys', Section: Keys },
  { name: 'streams', label: 'Streams', Section: Streams },
  { name: 'alerts', label: 'Alerts', Section: Alerts },
  { name: 'holds', label: 'Holds', Section: Holds },
  { name: 'retention', label: 'Retention', Section: Retention },
  { name: 'schemas', label: 'Schemas', Section: Schemas },
] as const;
const LABELS = Object.fromEntries(SECTIONS.map(({ name, label }) => [name, label]));

export function Settings(props: {
  me: Loaded<Me | undefined>;
  section: string;
  navigate: Navigate;
}): JSX.Element {
  const { me, section, navigate } = props;
  if (!me.data) return <Status of={me} />;
  if (me.data.role !== 'ADMIN') return <p class="card placeholder">Settings are for admins.</p>;
  const current = SECTIONS.find(({ name }) => name === section) ?? SECTIONS[0];
  return (
    <>
      <Tabs
        class="sections"
        label="Settings"
        tabs={LABELS}
        current={current.name}
        onPick={(name) => navigate({ section: name })}
      />
      <current.Section me={me.data} navigate={navigate} />
    </>
  );
}
