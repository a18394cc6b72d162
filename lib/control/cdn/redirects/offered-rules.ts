import { createHash } from "node:crypto";
import { parseStorable } from "@/lib/control/base/parse-input";
import { LIMITS } from "@/lib/protocol/limits";
import type { Place } from "@/lib/protocol/redirects/import-report";
import { redirectKey } from "@/lib/protocol/redirects/key";
import { compileRoute, RouteError } from "@/lib/protocol/routing/compile-route";
import { type Rule, routeSchema } from "@/lib/protocol/routing/route";
import { formatCount } from "@/lib/protocol/text/counts";
import { plainText } from "@/lib/protocol/text/plain-text";
import { badInput } from "./files/errors";
import type { Offer, Pattern } from "./files/row";

interface Offered {
  rule: Rule;
  place: Place;
  source: string;
  path?: string;
}

/** The same for two rules that match the same requests, so that importing a file again adds none twice. */
function idOf({ srcSyntax, route: { src, has } }: Offer): string {
  const hash = createHash("sha256").update(JSON.stringify([srcSyntax, src, has]));
  return `rt_${hash.digest("hex").slice(0, 24)}`;
}

/** The rule, compiled as the edge will compile it, so that a fault is reported with its row. */
function check(offer: Offer, source: string): Rule {
  const refuse = (cause?: string) => badInput(`This cannot be a routing rule. ${cause}`);
  const { data: route, error } = parseStorable(routeSchema, offer.route);
  if (!route) throw refuse(error.issues[0]?.message);
  try {
    compileRoute(route, offer.srcSyntax);
  } catch (fault) {
    throw fault instanceof RouteError ? refuse(fault.message) : fault;
  }
  const name = `Imported: ${plainText(source).slice(0, 200).toWellFormed()}`;
  return { id: idOf(offer), name, enabled: true, srcSyntax: offer.srcSyntax, route };
}

/** The routing rules that an upload's rows become, in the file's order. */
export class OfferedRules {
  private readonly byId = new Map<string, Offered>();
  private readonly paths = new Set<string>();

  /** Throws if no rule can do what the row does. Returns the place of an earlier row that matches the same. */
  add({ source, offer }: Pattern, { line, item }: Place): Place | undefined {
    if (this.byId.size === LIMITS.routes)
      throw badInput(`A project has at most ${formatCount(LIMITS.routes)} routing rules.`);
    const offered = offer();
    const rule = check(offered, source);
    const earlier = this.byId.get(rule.id);
    if (earlier) return earlier.place;
    const { path } = offered;
    this.byId.set(rule.id, { rule, place: { line, item }, source, path });
    if (path) this.paths.add(pathKey(path));
    return undefined;
  }

  /** Whether a rule matches this very path, under some condition. */
  hasPath(source: string): boolean {
    return this.paths.size > 0 && this.paths.has(pathKey(source));
  }

  list(): Offered[] {
    return [...this.byId.values()];
  }
}

function pathKey(source: string): string {
  return redirectKey({ source, caseSensitive: false }).replace(/\/$/, "");
}
