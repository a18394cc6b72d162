import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import { wasRetired } from "@/lib/control/base/changes/retired-hostnames";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { explain } from "@/lib/protocol/cache/explain";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { RequestTrace } from "@/lib/protocol/traffic/views";
import { ownerOfHostname } from "../config/hostnames";
import { loadProject } from "../projects/read-projects";
import { findTrace } from "../traffic/request-log";
import { probeRegions } from "./probe";
import { targetInput } from "./send-request";

/**
 * The trace is polled for, because the edge logs a request whose body was left unread a moment after
 * the probe returns.
 */
const TRACE_ATTEMPTS = 5;
const TRACE_RETRY_MS = 100;

export const inspectUrlInput = z.object({
  ...projectInput,
  url: z
    .string({ error: "Give a URL or a path." })
    .trim()
    .refine(
      (text) => text.startsWith("/") || (/^https?:\/\//i.test(text) && URL.canParse(text)),
      "Give a whole URL, or a path that starts with a slash.",
    ),
  region: z.string().optional().describe("The first, if left out"),
});

/** Requests a URL through the edge, as a visitor would, and gives its trace. */
export async function inspectUrl(ctx: Context, raw: unknown): Promise<RequestTrace> {
  const input = parseInput(inspectUrlInput, raw);
  const access = await requireProject(ctx, input, "team:read");
  const projectId = access.id;
  const project = await loadProject(ctx, ctx.db, projectId);
  const { host, hostname, protocol } = new URL(input.url.startsWith("/") ? project.url : input.url);
  const owner = await ownerOfHostname(ctx.db, hostname);
  if (owner ? owner !== projectId : !project.answersUnknownHosts)
    throw new SelvedgeError("bad_request", `${project.name} does not answer for ${hostname}.`);
  if (!owner && (await wasRetired(ctx.db, hostname))) {
    const message = `${hostname} answers 404: its domain, deployment or staged version is gone. To serve a domain again, add it to a project.`;
    throw new SelvedgeError("conflict", message);
  }
  const { regions } = ctx.edges;
  if (input.region && !regions.includes(input.region))
    throw new SelvedgeError("bad_request", `The region must be one of: ${regions.join(", ")}.`);

  const address = {
    projectId,
    host,
    path: parseInput(targetInput, input.url),
    scheme: protocol.slice(0, -1),
  };
  const [answer] = await probeRegions(ctx, [input.region ?? regions[0] ?? ""], address);
  if (!answer || "error" in answer)
    throw new SelvedgeError("conflict", answer?.error ?? "No edge answered.");
  const { "x-vercel-id": id = "", "x-vercel-error": error } = Object.fromEntries(answer.headers);
  for (let attempt = 0; attempt < TRACE_ATTEMPTS; attempt++) {
    const trace = await findTrace(ctx, access, id);
    if (trace) return trace;
    await sleep(TRACE_RETRY_MS);
  }
  const { why, cure } = explain(answer.trace, project.cacheProfile);
  const answered = `The edge answered ${answer.status}${error ? ` (${error})` : ""}`;
  const untraced = `${answered}, and the project's log has no trace of it.`;
  throw new SelvedgeError("conflict", [untraced, why, cure?.text].filter(Boolean).join(" "));
}
