/// <reference lib="dom" preserve="true" />
// Defines `<tracks-viewer>`, wherever there is a DOM.
import { TracksViewer } from './viewer/element.ts';
import type { ViewerError, ViewerScope } from './viewer/messages.ts';

export type { ViewerTheme } from './viewer/element.ts';
export type { ViewerError, ViewerErrorCode, ViewerScope } from './viewer/messages.ts';
export type { TokenFunction, ViewerToken } from './viewer/token-source.ts';
export { TracksViewer };

declare global {
  interface HTMLElementTagNameMap {
    'tracks-viewer': TracksViewer;
  }
  interface GlobalEventHandlersEventMap {
    'tracks-ready': CustomEvent<ViewerScope>;
    'tracks-error': CustomEvent<ViewerError>;
  }
}

if (globalThis.customElements && !customElements.get('tracks-viewer')) {
  customElements.define('tracks-viewer', TracksViewer);
}
