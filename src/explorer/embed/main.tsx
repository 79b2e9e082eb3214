import { render } from 'preact';
import type { Look } from '../../../sdk/src/viewer/messages.ts';
import { transport } from '../api.ts';
import { type AccessState, createAccess } from './access.ts';
import { listenToHost } from './host.ts';
import { applyLook, faultOfLook, prefersDark } from './look.ts';
import { Viewer } from './viewer.tsx';

const root = document.getElementById('app') ?? document.body;
let look: Look | undefined;
let state: AccessState = {};

const host = listenToHost((message) => {
  if (message.tracks === 'look') follow(message.look);
  if (message.tracks === 'source-changed') access.restart();
  if (message.tracks === 'token') access.take(message.request, message.answer);
});
const access = createAccess(host, (next) => {
  state = next;
  draw();
});

function draw(): void {
  if (look) render(<Viewer access={state} search={look.search} theme={applyLook(look)} />, root);
}

function follow(next: Look): void {
  const fault = faultOfLook(next);
  if (fault && fault !== (look && faultOfLook(look))) {
    host.tell({ tracks: 'error', error: { code: 'BAD_OPTION', message: fault } });
  }
  if (!look) {
    root.replaceChildren();
    access.restart();
  }
  look = next;
  draw();
}

transport.send = access.send;
prefersDark.addEventListener('change', draw);
