// Data that leaves the server and must come back unread and unchanged.
import { hash } from 'node:crypto';
import { EncryptJWT, type JWTPayload, jwtDecrypt } from 'jose';

export interface Seal<Content> {
  /** `expiry` is in epoch seconds. */
  close(content: Content, purpose: string, expiry: number): Promise<string>;
  /** It rejects, with one of jose's errors, what is forged, expired or for another purpose. */
  open(text: string, purpose: string): Promise<Content>;
}

export function createSeal<Content extends JWTPayload>(key: Buffer): Seal<Content> {
  const audienceOf = (purpose: string): string => hash('sha256', purpose, 'base64url');
  return {
    close: (content, purpose, exp) =>
      new EncryptJWT({ ...content, exp, aud: audienceOf(purpose) })
        .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
        .encrypt(key),
    async open(text, purpose) {
      const options = { audience: audienceOf(purpose), keyManagementAlgorithms: ['dir'] };
      return (await jwtDecrypt<Content>(text, key, options)).payload;
    },
  };
}
