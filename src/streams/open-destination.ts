import type { Destination, Settings } from './destination.ts';
import { openOtlp } from './destinations/otlp.ts';
import { openS3 } from './destinations/s3.ts';
import { openSplunk } from './destinations/splunk.ts';
import { openWebhook } from './destinations/webhook.ts';
import type { Network } from './network.ts';

/** For settings that `checkSettings` has returned. */
export function openDestination(
  settings: Settings,
  { network, checkpoint }: { network: Network; checkpoint(): Promise<string> },
): Destination {
  switch (settings.kind) {
    case 'WEBHOOK':
      return openWebhook(settings, network);
    case 'SPLUNK':
      return openSplunk(settings, network);
    case 'OTLP':
      return openOtlp(settings, network);
    case 'S3':
      return openS3(settings, network, checkpoint);
  }
}
