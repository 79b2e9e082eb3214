// What the element and the page in its frame say to each other. The element speaks first, so that the
// page learns whom to answer and neither side ever posts to `*`.

export type ViewerErrorCode =
  /** An attribute or property is missing, or has a value that cannot be used. */
  | 'BAD_OPTION'
  /** The frame was refused, or did not answer. */
  | 'FRAME_UNAVAILABLE'
  /** No working token could be had. The viewer tries again by itself. */
  | 'TOKEN_UNAVAILABLE'
  /** The credential is not a reader's token with an organization. */
  | 'TOKEN_REFUSED';

export interface ViewerError {
  code: ViewerErrorCode;
  message: string;
}

/** Whose log is shown. */
export interface ViewerScope {
  organization: string;
  group: string | null;
  author: string | null;
}

export interface Look {
  theme: string;
  accent: string;
  search: string;
}

export type TokenAnswer = { token: string } | { failure: string };

export type HostMessage =
  | { tracks: 'look'; look: Look }
  /** Tokens may be another customer's from here on. */
  | { tracks: 'source-changed' }
  | { tracks: 'token'; request: number; answer: TokenAnswer };

export type FrameMessage =
  | { tracks: 'token-wanted'; request: number }
  | { tracks: 'ready'; scope: ViewerScope }
  | { tracks: 'error'; error: ViewerError };
