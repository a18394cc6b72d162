import type { Services } from "@/lib/control/base/context";
import { maskText } from "@/lib/control/cdn/deliveries/mask";
import type { Finding, Result } from "@/lib/protocol/api/check-report";
import { attempt } from "../client/attempt";
import { type CallOptions, type Exchange, exchange } from "../client/call-provider";
import type { Call } from "../client/calls";
import { asSystem, type Caller } from "../identity/tokens";
import { changeInstallation, type Installed, type Locked } from "../model/installation";
import type { Sandbox } from "./sandbox";

/** The time limit of a check. After it, only the clean-up runs. */
const BUDGET_MS = 120_000;

type Rule = Pick<Finding, "rule" | "section" | "title">;
export type Verdict = Pick<Finding, "result" | "messages">;

/** A message, or a falsy value where it does not apply, as from `condition && "text"`. */
type Remark = string | false | undefined;

const applicable = (remarks: Remark[]) => remarks.filter((remark) => typeof remark === "string");

export function verdict({ fail = [], warn = [] }: { fail?: Remark[]; warn?: Remark[] }): Verdict {
  const [failures, warnings] = [applicable(fail), applicable(warn)];
  const otherwise: Result = warnings.length > 0 ? "warn" : "pass";
  return { result: failures.length > 0 ? "fail" : otherwise, messages: [...failures, ...warnings] };
}

export function skipped(reason: string): Verdict {
  return { result: "skip", messages: [reason] };
}

interface Step<Answer> extends Rule, Pick<CallOptions<Answer>, "idempotencyKey" | "token"> {
  /** Without it, the system makes a GET and the sandbox's owner any other call, as in real use. */
  caller?: Caller;
  call: Call<Answer>;
  /** Judges an answer that has the right shape. Without it, the shape is enough. */
  inspect?(answer: Answer): Verdict;
  /** Judges the status first, where a refusal may be right. It may leave the rest to `inspect`. */
  judge?(status: number): Verdict | undefined;
  /** Added to the call's name in the log, to tell it from others of that name. */
  note?: string;
  /** Runs even after the check has stopped. */
  cleansUp?: boolean;
}

function judgeStep<Answer>({ inspect, judge }: Step<Answer>, result: Exchange<Answer>): Verdict {
  const judged = result.status === null ? undefined : judge?.(result.status);
  if (judged) return judged;
  if (!result.ok) return verdict({ fail: result.problems, warn: result.warnings });
  return inspect?.(result.answer) ?? verdict({});
}

/** One check in progress: whom it calls as, and what it has found. */
export class CheckRun {
  readonly findings: Finding[] = [];
  readonly installation: Installed;
  readonly system: Caller;
  readonly user: Caller;
  /** The provider's ids of the resources that it may still have. */
  readonly leftovers = new Set<string>();
  /** Whether the provider may also have a resource whose id it never returned. */
  lostResource = false;
  /** Whether an earlier failure excuses a 403 or 404 from the provider during the clean-up. */
  mayHaveForgotten = false;
  private readonly deadline = Date.now() + BUDGET_MS;
  private silent = false;

  constructor(
    readonly services: Services,
    readonly sandbox: Sandbox,
  ) {
    this.installation = sandbox.installation;
    this.system = asSystem(sandbox.installation);
    this.user = { ...this.system, user: sandbox.user };
  }

  /** Why the check has stopped, if it has. Only the clean-up then makes calls. */
  get stopped(): string | undefined {
    if (this.silent) return "The provider had stopped answering.";
    return Date.now() > this.deadline ? `The check had run for ${BUDGET_MS / 1000} s.` : undefined;
  }

  report({ rule, section, title }: Rule, { result, messages }: Verdict, callId?: bigint): void {
    this.findings.push({
      rule,
      section: maskText(section),
      title: maskText(title),
      result,
      messages: messages.map(maskText),
      callId: callId === undefined ? undefined : Number(callId),
    });
  }

  /** Stores a provider's answer, so that its calls back find the same state as in a real installation. */
  store<Value>(work: (locked: Locked) => Promise<Value>): Promise<Value> {
    return changeInstallation(this.services, this.installation.id, work);
  }

  /** Holds a lease during `work`, so that a call back about a new resource or plan waits until that is stored. */
  changing<Value>(work: () => Promise<Value>): Promise<Value> {
    return attempt(this.services, `${this.installation.id}:check`, work);
  }

  /** Makes one call and one finding. Returns nothing if the call was not made. */
  async step<Answer>(step: Step<Answer>): Promise<Exchange<Answer> | undefined> {
    const { call, note, idempotencyKey, token } = step;
    const caller = step.caller ?? (call.method === "GET" ? this.system : this.user);
    const reason = step.cleansUp ? undefined : this.stopped;
    if (reason) return void this.report(step, skipped(reason));

    const name = note ? `${call.name} (${note})` : call.name;
    const options = { idempotencyKey, token };
    const result = await exchange(this.services, caller, { ...call, name }, options);
    this.silent ||= result.status === null;
    const found = judgeStep(step, result);
    this.report(step, found, await this.amendLog(caller, name, found));
    return result;
  }

  /** `step`, for a caller that needs only the answer. */
  async ask<Answer>(step: Step<Answer>): Promise<Answer | undefined> {
    const result = await this.step(step);
    return result?.ok ? result.answer : undefined;
  }

  /** Gives the logged call the check's verdict, since here a refusal can be right and a success wrong. */
  private async amendLog({ integration, installationId }: Caller, name: string, found: Verdict) {
    const { loggedCall } = this.services.db;
    const row = await loggedCall.findFirst({
      where: { integrationId: integration.id, installationId, direction: "outbound", name },
      orderBy: { id: "desc" },
      select: { id: true },
    });
    if (!row) return undefined;
    const ok = found.result !== "fail";
    const messages = found.messages.map(maskText);
    await loggedCall.updateMany({
      where: row,
      data: { ok, problems: ok ? [] : messages, warnings: ok ? messages : [] },
    });
    return row.id;
  }
}

/** Makes a `judge` that skips an optional call, if the provider does not offer it. */
export function unlessMissing(what: string) {
  return (status: number) =>
    [404, 405, 501].includes(status)
      ? skipped(`The provider answered ${status}, so it is taken to have no ${what}.`)
      : undefined;
}
