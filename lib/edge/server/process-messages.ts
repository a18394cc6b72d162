/** What passes between the host and a worker that it has started. */
import type { DrainTerms } from "@/lib/net/drain";
import type { ErrorCode } from "@/lib/protocol/errors";
import type { MemberSettings } from "../features/cluster/member";
import type { FromWorker, ToWorker } from "../model/node-messages";
import type { EdgeOptions } from "../model/options";

/** The steps of a worker's life, in order. The host asks for each, and the worker replies when it is done. */
export interface Steps {
  /** Checks the files that the options name, and takes nothing that a predecessor may hold. */
  load: { request: { options: EdgeOptions; logLevel: string }; reply: { version: string } };
  /** From then on it takes the log's messages. */
  start: { request: { member?: MemberSettings }; reply: unknown };
  /** Waits until it has caught up, and accepts connections. */
  accept: { request: object; reply: unknown };
  release: { request: object; reply: unknown };
  "fail-readiness": { request: { mostMs: number }; reply: unknown };
  drain: { request: DrainTerms; reply: unknown };
  /** `graceMs` is for what it is still sending to other workers. It exits in place of a reply. */
  exit: { request: { graceMs: number }; reply: unknown };
}

export type Step = keyof Steps;

export interface StepMessage<Name extends Step = Step> {
  type: "step";
  id: number;
  name: Name;
  request: Steps[Name]["request"];
}

export interface StepReply {
  type: "step-reply";
  id: number;
  reply?: unknown;
  error?: { message: string; code?: ErrorCode };
}

export type HostMessage = StepMessage | ToWorker;
export type WorkerMessage = StepReply | FromWorker;
