import type { JWTVerifyGetKey } from "jose";
import type { Call, Reply } from "./http";
import type { State } from "./state";

/** Mistakes that providers make, which a test can switch on. */
type Fault =
  | "accepts-expired-tokens"
  | "accepts-any-signature"
  | "accepts-any-audience"
  | "accepts-any-issuer"
  | "accepts-any-installation"
  | "ignores-idempotency-key";

export interface Options {
  /** The base of the platform's API, and the issuer of its tokens. */
  platformUrl: string;
  credentials(): Promise<{ clientId: string; clientSecret: string }>;
  /** Where to keep the state. Without it, a restart forgets everything. */
  file?: string;
  /** Stands before every request, so that a test can hold, replace or spoil the reply. */
  intercept?(call: Call, next: () => Promise<Reply>): Promise<Reply>;
}

export interface Claims {
  installation_id: string | null;
  user_role?: "ADMIN" | "USER";
  user_email?: string;
}

export type Session = Claims & { formKey: string; endsAt: number };

/** What every part of the provider is handed. */
export interface Bobbin extends Options {
  state: State;
  faults: Set<Fault>;
  sessions: Map<string, Session>;
  keys: JWTVerifyGetKey;
  /** How far Selvedge's test clock is ahead of the real one. */
  clockOffsetMs: number;
}

export function now({ clockOffsetMs }: Bobbin): number {
  return Date.now() + clockOffsetMs;
}

export const iso = (time: number) => new Date(time).toISOString();
export const today = (bobbin: Bobbin) => iso(now(bobbin)).slice(0, 10);

/** The platform keeps the report with the newest timestamp, so no two may share one. */
export function nextTimestamp(bobbin: Bobbin): string {
  bobbin.state.lastTimestamp = Math.max(now(bobbin), bobbin.state.lastTimestamp + 1);
  return iso(bobbin.state.lastTimestamp);
}
