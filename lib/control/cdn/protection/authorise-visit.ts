import { z } from "zod";
import { callerTeams } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { signPass } from "@/lib/net/passes";
import { isLoopback, unbracket } from "@/lib/protocol/http/addresses";
import { hostnameOf } from "@/lib/protocol/http/url-text";
import { LIMITS } from "@/lib/protocol/limits";
import { isWildcard } from "@/lib/protocol/log/hostnames";
import { storedProtectionSchema } from "@/lib/protocol/protection/config";
import { CALLBACK_PATH } from "@/lib/protocol/protection/names";
import { domainCovering, ownerOfHostname, siteUrl } from "../config/hostnames";

/** What the edge puts in the link. Anyone can make such a link, so none of it is believed. */
const visitInput = z.object({
  site: z
    .string()
    .regex(/^https?:\/\/[\w.:[\]-]+$/)
    .refine((text) => URL.canParse(text)),
  /** A hash of the cookie that the edge has given the browser. */
  state: z.string().regex(/^[\w-]{43}$/),
  next: z.string().default("/"),
});

export type Visit =
  | { kind: "member"; url: string }
  /** Only a wildcard covers the name, so it may be hosted elsewhere, by someone who made the link to get the code. */
  | { kind: "unlisted"; url: string; host: string; wildcard: string }
  | { kind: "stranger"; host: string }
  | { kind: "bad-link" };

/** The project that answers for unknown hosts would answer for an attacker's too, so it gets only this server's names. */
async function projectAt({ db, settings }: Context, hostname: string) {
  const id = await ownerOfHostname(db, hostname);
  if (id) return db.project.findUnique({ where: { id } });
  const isShared = !settings.dashboardHostname && hostname === new URL(settings.url).hostname;
  const isOurs = isShared || isLoopback(unbracket(hostname));
  return isOurs ? db.project.findFirst({ where: { answersUnknownHosts: true } }) : null;
}

/** Whether a code that is sent there reaches an edge: not another program's port, and not in the clear if that can be helped. */
function leadsToEdge({ settings, edges }: Context, site: URL): boolean {
  const own = new URL(siteUrl(settings, site.hostname));
  if (own.protocol === "https:" && site.protocol !== "https:") return false;
  const urls = [own.href, settings.url, settings.edgeUrl, ...edges.list().map(({ url }) => url)];
  return site.port === "" || urls.some((url) => url && new URL(url).port === site.port);
}

/** Gives a member of a protected site's team a code that the edge trades for a pass. */
export async function authoriseVisit(ctx: Context, raw: unknown): Promise<Visit> {
  const input = visitInput.safeParse(raw).data;
  if (!input) return { kind: "bad-link" };
  const site = new URL(input.site);
  const hostname = hostnameOf(site.host);
  // The version is read before the membership, so a removal in between makes the code worthless.
  const project = await projectAt(ctx, hostname);
  const sso = project && storedProtectionSchema.parse(project.protection).sso;
  if (!project || !sso || !leadsToEdge(ctx, site)) return { kind: "bad-link" };
  if ((await callerTeams(ctx, project.teamId)).length === 0)
    return { kind: "stranger", host: site.host };

  const domain = await domainCovering(ctx.db, hostname);
  const wildcard = domain && isWildcard(domain.name) ? domain.name : undefined;
  const seconds = wildcard ? LIMITS.confirmedSignInCodeSeconds : LIMITS.signInCodeSeconds;
  const code = signPass(
    ctx.settings.sealingKey,
    { kind: "code", projectId: project.id, hostname, boundTo: [sso.version, input.state] },
    Date.now() + seconds * 1000,
  );
  const query = new URLSearchParams({ code, next: input.next });
  const url = `${site.origin}${CALLBACK_PATH}?${query}`;
  return wildcard ? { kind: "unlisted", url, host: site.host, wildcard } : { kind: "member", url };
}
