/** Fastly's purge calls. A service is a project, and a surrogate key a tag. */
import { STATUS_CODES } from "node:http";
import { z } from "zod";
import { projectInput } from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { shareRead } from "@/lib/control/base/db/share-read";
import { parseInput } from "@/lib/control/base/parse-input";
import { projectAnswering } from "@/lib/control/cdn/cache/resolve-hosts";
import { SelvedgeError } from "@/lib/protocol/errors";
import { readPurgedUrl, spellPurged } from "@/lib/protocol/purge/urls";
import { quoteStart } from "@/lib/protocol/text/plain-text";
import type { Failure } from "../failure";
import { liveResponse } from "../json-route";
import { byTags, byUrls, everything, foreignRoute, purgeEach, type Scope } from "./foreign-route";

const FASTLY = {
  tokenHeader: "Fastly-Key",
  errorBody: ({ message }: Failure, status: number) => ({
    msg: STATUS_CODES[status],
    detail: message,
  }),
};

function modeOf({ headers }: Request): Scope["mode"] {
  const soft = headers.get("fastly-soft-purge") ?? "0";
  if (/^(1|true)$/i.test(soft)) return "invalidate";
  if (/^(0|false)$/i.test(soft)) return "delete";
  throw new SelvedgeError("bad_request", `Fastly-Soft-Purge is 1 or 0, not ${quoteStart(soft)}.`);
}

const splitKeys = (list: string) => list.split(/[ \t]+/).filter(Boolean);
const purged = (live: Live<string>) => liveResponse(live, { status: "ok", id: live.value });

const keyInput = z.object({ ...projectInput, key: z.string() });

export const purgeKeyRoute = foreignRoute(FASTLY, async (ctx, raw, request) => {
  const { key, ...scope } = parseInput(keyInput, raw);
  return purged(await purgeEach(ctx, { ...scope, mode: modeOf(request) }, byTags(splitKeys(key))));
}).describe("Purge a surrogate key, as on Fastly", keyInput);

const keysInput = z.object({
  ...projectInput,
  surrogate_keys: z.array(z.string()).optional().describe("Or in the header Surrogate-Key"),
});

export const purgeKeysRoute = foreignRoute(FASTLY, async (ctx, raw, request) => {
  const { surrogate_keys: listed = [], ...scope } = parseInput(keysInput, raw);
  const keys = [request.headers.get("surrogate-key") ?? "", ...listed].flatMap(splitKeys);
  if (keys.length === 0)
    throw new SelvedgeError(
      "bad_request",
      "Name keys in the header Surrogate-Key, or in surrogate_keys.",
    );
  const live = await purgeEach(ctx, { ...scope, mode: modeOf(request) }, byTags(keys));
  return liveResponse(live, Object.fromEntries(keys.map((key) => [key, live.value])));
}).describe("Purge several surrogate keys, as on Fastly", keysInput);

const allInput = z.object(projectInput);

export const purgeAllRoute = foreignRoute(FASTLY, async (ctx, raw, request) => {
  const scope = { ...parseInput(allInput, raw), mode: modeOf(request) };
  return liveResponse(await purgeEach(ctx, scope, everything(scope)), { status: "ok" });
}).describe("Purge all that the CDN has, as on Fastly", allInput);

const urlInput = z.object({ url: z.string().describe("With its host, which names the project") });

async function projectOfUrl({ db }: Context, url: string): Promise<string> {
  const read = readPurgedUrl("urls", url);
  if (read.problem !== undefined) throw new SelvedgeError("bad_request", read.problem);
  const { hostname } = spellPurged("urls", read.value);
  if (!hostname) throw new SelvedgeError("bad_request", `The URL ${quoteStart(url)} has no host.`);
  const project = await shareRead(db, ["answering", hostname], () =>
    projectAnswering(db, hostname),
  );
  if (!project) throw new SelvedgeError("not_found", `No project answers for ${hostname}.`);
  return project;
}

export const purgeUrlRoute = foreignRoute(FASTLY, async (ctx, raw, request) => {
  const given = parseInput(urlInput, raw).url;
  const url = /^(https?:\/)?\//i.test(given) ? given : `https://${given}`;
  const scope = { project: await projectOfUrl(ctx, url), mode: modeOf(request) };
  return purged(await purgeEach(ctx, scope, byUrls("urls", [url])));
}).describe("Purge a URL, as on Fastly", urlInput);
