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
import { checkDns } from "../domains/dns";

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
  /** The name may be hosted elsewhere, by someone who made the link to get the code. */
  | { kind: "unlisted"; url: string; host: string; domain: string }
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

/** The domain that covers a name, if it is a wildcard or DNS does not show that it leads only here. */
async function doubtfulDomain(ctx: Context, hostname: string): Promise<string | undefined> {
  const name = (await domainCovering(ctx.db, hostname))?.name;
  if (!name || isWildcard(name)) return name;
  const { status } = await checkDns(ctx.settings, name);
  return status === "here" || status === "unchecked" ? undefined : name;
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

  const domain = await doubtfulDomain(ctx, hostname);
  const seconds = domain ? LIMITS.confirmedSignInCodeSeconds : LIMITS.signInCodeSeconds;
  const code = signPass(
    ctx.settings.sealingKey,
    { kind: "code", projectId: project.id, hostname, boundTo: [sso.version, input.state] },
    Date.now() + seconds * 1000,
  );
  const query = new URLSearchParams({ code, next: input.next });
  const url = `${site.origin}${CALLBACK_PATH}?${query}`;
  return domain ? { kind: "unlisted", url, host: site.host, domain } : { kind: "member", url };
}
