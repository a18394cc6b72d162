import type { Edit } from "./edits";
import type { Consulted } from "./request-view";
import type { DeploymentRoutes, RouteList } from "./route-list";
import type { StaticFile } from "./static-files";

/** All that decides where one site's requests go. */
export interface RoutingTable {
  /** Set if the request's host name only redirects. */
  domainRedirect?: { to: string; status: number };
  redirects: readonly Uint8Array[];
  rules: RouteList;
  deploymentRedirects: readonly Uint8Array[];
  routes: DeploymentRoutes;
  variables: ReadonlyMap<string, string>;
  /** Whether `vercel.json` has `images`. If so the image endpoint counts as a file, and otherwise as a last resort. */
  configuresImages?: boolean;
  /** Set for a static deployment. */
  findFile?: (path: string) => StaticFile | undefined;
}

type Layer = "domain" | "redirects" | "rules" | "deployment";

/** A redirect, rule or route. */
export interface Decider {
  layer: Layer;
  name: string;
  ruleId?: string;
}

/** What happened at one redirect, rule or route. */
export interface Step extends Decider {
  matched: boolean;
  note: string;
  captures: Record<string, string>;
}

export type Destination =
  | { kind: "redirect"; status: number; location: string }
  | { kind: "status"; status: number }
  /** With no `origin`, the deployment's own. `status` replaces a 200. */
  | { kind: "proxy"; origin?: string; target: string; status?: number }
  | { kind: "file"; path: string; file: StaticFile; status: number }
  /** The image endpoint. */
  | { kind: "image"; target: string }
  /** A static deployment has no such file. */
  | { kind: "missing"; path: string }
  | { kind: "refused"; cause: "too-costly" | "unsafe-capture" | "bad-destination" };

export interface Resolution {
  destination: Destination;
  /** The last redirect, rule or route that changed the destination. */
  decidedBy?: Decider;
  /** The ids of the project's rules that matched. */
  matchedRules: string[];
  /** The headers and cookies that conditions looked at. The result depends on these, the method and the URL alone. */
  consulted: Consulted[];
  /** In lower case, the query parameters that routes have given a value. No key setting leaves one out. */
  writtenParameters?: string[];
  requestEdits: Edit[];
  /** The deployment's edits come first, so that a rule can override them without a release. */
  deploymentEdits: Edit[];
  ruleEdits: Edit[];
  cacheable: boolean;
}
