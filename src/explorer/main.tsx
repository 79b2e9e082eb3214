import { render } from 'preact';
import { resumeView } from './account.ts';
import { App } from './components/app.tsx';

resumeView();
render(<App />, document.getElementById('app') ?? document.body);
