/** The one routing engine. The edge, the rule tester, replay and the warnings all call `resolve`. */

import { joinTarget, respellAsFile, splitTarget } from "../http/url-text";
import { imageBasePath, isImageEndpoint } from "../images/source";
import { BudgetExceeded } from "../pattern/match";
import { findRedirect } from "../redirects/find-redirect";
import { editQuery } from "./edits";
import { Effects, expandDestination } from "./effects";
import { matchRoute } from "./match-route";
import { type RequestToRoute, RequestView } from "./request-view";
import type { Decider, Destination, Resolution, RoutingTable, Step } from "./resolution";
import type { ListedRoute, RouteList } from "./route-list";
import { type Bindings, UnsafeCapture } from "./template";

/** One request's budget for matching. Each pattern is linear in the text, but a long URL can meet thousands. */
const STEPS_PER_REQUEST = 4_000_000;
/** ACME challenges are never redirected or rewritten, since certificate authorities must reach them. */
const ACME_PATH = /^\/\.well-known\/acme-challenge(\/|$)/;
const EXTERNAL = /^(https?:\/\/[^/]*)(.*)$/i;

type RouteLayer = "rules" | "deployment";

/** The request as every rule sees it. */
export function originalView(request: RequestToRoute, table: RoutingTable): RequestView {
  const { path, query } = splitTarget(request.target);
  const spelled = table.findFile ? respellAsFile(path) : path;
  return new RequestView(request, spelled, query, { steps: request.maxSteps ?? STEPS_PER_REQUEST });
}

class Resolver {
  readonly effects = new Effects();
  decidedBy: Decider | undefined;
  readonly matchedRules: string[] = [];
  readonly original: RequestView;
  private readonly exempt: boolean;
  /** The request as rewritten so far. */
  private view: RequestView;
  /** Set once the answer no longer depends on the deployment's routes. */
  private outcome:
    | { status: number; base?: string; query?: string; fragment?: string }
    | { origin: string }
    | undefined;
  private status: number | undefined;
  /** A function ends routing, as a file does. */
  private isAtFunction = false;

  constructor(
    private readonly request: RequestToRoute,
    private readonly table: RoutingTable,
    private readonly steps?: Step[],
  ) {
    this.original = originalView(request, table);
    this.view = this.original;
    this.exempt = ACME_PATH.test(this.original.path);
  }

  run(): Destination {
    const redirect = this.exempt ? undefined : (this.domainRedirect() ?? this.bulkRedirect());
    if (redirect) return redirect;
    this.applyRules();
    if (!this.outcome) this.applyRoutes(this.table.routes.beforeFiles);
    if (!this.outcome && !this.isAtFile()) this.applyRoutes(this.table.routes.afterFiles);
    return this.destination();
  }

  private isAtFile(): boolean {
    const { findFile, configuresImages } = this.table;
    const { path } = this.view;
    return Boolean(
      this.isAtFunction || findFile?.(path) || (configuresImages && isImageEndpoint(path)),
    );
  }

  private decide(decider: Decider, note: string): void {
    this.decidedBy = decider;
    this.steps?.push({ ...decider, matched: true, note, captures: {} });
  }

  private domainRedirect(): Destination | undefined {
    if (!this.table.domainRedirect) return undefined;
    const { to, status } = this.table.domainRedirect;
    const { host, hostname, target, headers } = this.request;
    const port = /:\d+$/.exec(host)?.[0] ?? "";
    this.decide({ layer: "domain", name: hostname }, `The domain redirects to ${to}.`);
    return {
      kind: "redirect",
      status,
      location: `${headers["x-forwarded-proto"] ?? "http"}://${to}${port}${target}`,
    };
  }

  private bulkRedirect(): Destination | undefined {
    const { redirects, deploymentRedirects } = this.table;
    const asked = {
      hostname: this.request.hostname,
      path: this.original.rawPath,
      query: this.original.query,
    };
    const own = redirects.length > 0 ? findRedirect(redirects, asked) : undefined;
    const match =
      own ??
      (deploymentRedirects.length > 0 ? findRedirect(deploymentRedirects, asked) : undefined);
    if (!match) {
      this.steps?.push({
        layer: "redirects",
        name: asked.path,
        matched: false,
        note: "No redirect has this source.",
        captures: {},
      });
      return undefined;
    }
    this.decide(
      { layer: "redirects", name: match.source },
      own ? "Redirects." : "Redirects, by the deployment's bulkRedirectsPath.",
    );
    return { kind: "redirect", status: match.status, location: match.location };
  }

  /** When explaining, every route is tried, so that each gets its reason. */
  private candidates(list: RouteList, view: RequestView): readonly ListedRoute[] {
    return this.steps ? list.all : list.candidates(view.lowerPath);
  }

  /** Every rule sees the original request. The first primary action wins unless a later rule denies, and all other effects add up. */
  private applyRules(): void {
    let decided = false;
    for (const listed of this.candidates(this.table.rules, this.original)) {
      const bindings = this.match(listed, this.original, "rules");
      if (!bindings || listed.route.type === "transform") continue;
      if (decided && !listed.route.denies)
        this.note(`Its action is skipped, since "${this.decidedBy?.name}" came first.`);
      else decided = this.act(listed, bindings, "rules");
    }
  }

  /** The first match ends the phase, unless it says to continue or leads to a file that is not there. */
  private applyRoutes(list: RouteList, from = 0): void {
    const { view } = this;
    for (const listed of this.candidates(list, view)) {
      const bindings = listed.position >= from ? this.match(listed, view, "deployment") : undefined;
      if (!bindings) continue;
      const { route } = listed;
      if (route.type === "set_status" && route.continue) this.status = route.status;
      else if (route.type !== "transform" && !this.act(listed, bindings, "deployment")) continue;
      const { findFile } = this.table;
      if (this.outcome || !(route.continue || (route.check && findFile && !this.isAtFile())))
        return;
      if (this.view !== view) return this.applyRoutes(list, listed.position + 1);
    }
  }

  private match(
    { id, name, enabled, route }: ListedRoute,
    view: RequestView,
    layer: RouteLayer,
  ): Bindings | undefined {
    const captures = enabled ? matchRoute(route, view) : () => "It is disabled.";
    if (typeof captures === "function") {
      this.steps?.push({ layer, name, ruleId: id, matched: false, note: captures(), captures: {} });
      return undefined;
    }
    if (this.steps) {
      const shown = [...captures].filter(([key]) => key !== "0" && !route.names[Number(key) - 1]);
      const note = route.edits.length > 0 ? "Its changes apply." : "";
      this.steps.push({
        layer,
        name,
        ruleId: id,
        matched: true,
        note,
        captures: Object.fromEntries(shown.map(([key, { text }]) => [key, text])),
      });
    }
    if (id !== undefined) this.matchedRules.push(id);
    const bindings = { captures, variables: this.table.variables };
    this.effects.add(route, bindings, layer);
    return bindings;
  }

  private note(text: string): void {
    const step = this.steps?.at(-1);
    if (step) step.note = `${text} ${step.note}`.trim();
  }

  /** Carries out a route's primary action, and says whether it did. */
  private act({ id, name, route }: ListedRoute, bindings: Bindings, layer: RouteLayer): boolean {
    if (this.exempt && route.dest) {
      this.note("Its action is skipped, since ACME challenges are never redirected or rewritten.");
      return false;
    }
    this.decidedBy = { layer, name, ruleId: id };
    const { status = 200 } = route;
    if (!route.dest) {
      this.outcome = { status };
      this.note(route.denies ? "Denies the request, with 403." : `Answers with ${status}.`);
      return true;
    }

    const { written, ...expanded } = expandDestination(route, bindings, this.view.query);
    this.effects.written.push(...written);
    this.note(`${route.type === "redirect" ? "Redirects" : "Rewrites"} to ${expanded.base}.`);
    if (route.type === "redirect") {
      this.outcome = { status, ...expanded };
      return true;
    }
    const [, origin, path = expanded.base] = EXTERNAL.exec(expanded.base) ?? [];
    if (origin) this.outcome = { origin };
    if (route.toFunction) {
      this.isAtFunction = true;
      this.effects.path ??= this.view.rawPath;
      this.note("The function gets the path unchanged.");
    }
    this.view = this.view.movedTo(path.startsWith("/") ? path : `/${path}`, expanded.query);
    this.status = route.status ?? this.status;
    return true;
  }

  private destination(): Destination {
    const { outcome, view, effects, status } = this;
    if (outcome && "status" in outcome) {
      if (outcome.base === undefined) return { kind: "status", status: outcome.status };
      const location =
        joinTarget(outcome.base, editQuery(outcome.query ?? "", effects.query)) + outcome.fragment;
      return { kind: "redirect", status: outcome.status, location: location || "/" };
    }

    const untouched =
      view === this.original && effects.query.length === 0 && effects.path === undefined;
    const target = untouched
      ? this.request.target
      : joinTarget(effects.path ?? view.rawPath, editQuery(view.query, effects.query));
    if (outcome) {
      if (!URL.canParse(outcome.origin)) return { kind: "refused", cause: "bad-destination" };
      return { kind: "proxy", origin: new URL(outcome.origin).origin, target, status };
    }
    const { findFile } = this.table;
    const file = findFile?.(view.path);
    if (!file && imageBasePath(view.path) !== undefined) return { kind: "image", target };
    if (!findFile) return { kind: "proxy", target, status };
    if (file) return { kind: "file", path: view.path, file, status: status ?? 200 };
    const page = findFile("/404.html");
    return page
      ? { kind: "file", path: "/404.html", file: page, status: 404 }
      : { kind: "missing", path: view.path };
  }
}

/**
 * Decides where a request goes: bulk redirects, then the project's rules, then the deployment's routes.
 * Given `steps`, it also records what happened at each.
 */
export function resolve(request: RequestToRoute, table: RoutingTable, steps?: Step[]): Resolution {
  const resolver = new Resolver(request, table, steps);
  let destination: Destination;
  try {
    destination = resolver.run();
  } catch (error) {
    if (!(error instanceof BudgetExceeded || error instanceof UnsafeCapture)) throw error;
    destination = {
      kind: "refused",
      cause: error instanceof BudgetExceeded ? "too-costly" : "unsafe-capture",
    };
  }
  const { effects, decidedBy, matchedRules } = resolver;
  return {
    destination,
    decidedBy,
    matchedRules,
    consulted: resolver.original.consulted,
    writtenParameters: effects.written,
    requestEdits: effects.request,
    deploymentEdits: effects.response.deployment,
    ruleEdits: effects.response.rules,
    cacheable: effects.cacheable,
  };
}
