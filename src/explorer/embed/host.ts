// The page that frames this one. No other window is heard or answered.
import type { FrameMessage, HostMessage } from '../../../sdk/src/viewer/messages.ts';

export interface Host {
  tell(message: FrameMessage): void;
}

export function listenToHost(onMessage: (message: HostMessage) => void): Host {
  const listed = document.querySelector<HTMLMetaElement>('meta[name="frame-ancestors"]')?.content ?? '';
  let hostOrigin: string | undefined;
  addEventListener('message', ({ source, origin, data }: MessageEvent<HostMessage | null>) => {
    // The header stops framing only. An opener or a sibling frame can still post here.
    const isFromParent = parent !== window && source === parent;
    if (!isFromParent || !listed.split(' ').includes(origin) || !data?.tracks) return;
    hostOrigin = origin;
    onMessage(data);
  });
  return {
    tell(message) {
      if (hostOrigin) parent.postMessage(message, hostOrigin);
    },
  };
}
