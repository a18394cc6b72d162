import { describeActions, describeChange } from "@/lib/protocol/routing/describe";
import type { DiffRow } from "@/lib/protocol/routing/diff";
import type { Replay } from "@/lib/protocol/routing/replay";
import type { Author } from "@/lib/protocol/staging/authors";
import { ApiClient } from "../../api-client";
import type { Invocation } from "../../invocation";
import { CliError, type Success } from "../../outcome";
import { table } from "../../output";
import { byline } from "../../review-action";
import { selectProject } from "../../select-project";

export interface Version {
  id: string;
  isStaging: boolean;
  isLive: boolean;
  ruleCount: number;
  createdBy: string;
  authors: Author[];
  lastModified: number;
  url?: string;
}

export interface Rules {
  routes: DiffRow[];
  version: Version;
}

/** One project's rules, through Vercel's paths and Selvedge's own. */
export class RulesApi {
  private constructor(
    private readonly invocation: Invocation,
    readonly api: ApiClient,
    private readonly project: string,
  ) {}

  static async open(invocation: Invocation): Promise<RulesApi> {
    const api = new ApiClient(invocation);
    return new RulesApi(invocation, api, encodeURIComponent(await selectProject(invocation, api)));
  }

  /** The rules' path in Selvedge's own API, which has what Vercel's lacks. */
  get ownPath(): string {
    return `/api/selvedge/projects/${this.project}/routes`;
  }

  call<Body>(method: string, path: string, json?: object): Promise<Body> {
    return this.api.request(method, `/v1/projects/${this.project}/routes${path}`, { json });
  }

  list(query: Record<string, string | undefined> = {}): Promise<Rules> {
    return this.api.get(`/v1/projects/${this.project}/routes`, query);
  }

  replay(query: {
    staged?: "rules" | "redirects";
    mine?: "true";
    limit?: number;
  }): Promise<Replay> {
    return this.api.get(`${this.ownPath}/replay`, query);
  }

  /** The rule with this id or name. */
  pick({ routes }: Rules, idOrName: string): DiffRow {
    const matches = routes.filter(
      ({ id, name }) => id === idOrName || name.toLowerCase() === idOrName.toLowerCase(),
    );
    if (matches.length === 1 && matches[0]) return matches[0];
    const next = [this.invocation.suggest("routes list", "See the rules and their ids")];
    if (matches.length === 0)
      throw new CliError("not_found", `There is no rule "${idOrName}".`, { next });
    throw new CliError(
      "ambiguous_route",
      `Several rules are called "${idOrName}". Name one by its id.`,
      { next, data: { choices: matches.map(({ id, name }) => ({ id, name })) } },
    );
  }

  /** The result of an edit, which changes the staged version alone. */
  staged(message: string, data: { version: Version }): Success {
    const { isStaging, url } = data.version;
    return {
      message: isStaging
        ? `${message} Try the staged version at ${url}`
        : `${message} The rules are as they are live.`,
      data: { ...data, pending: this.api.pending },
      next: isStaging
        ? [this.invocation.suggest("routes publish", "Make the staged version live")]
        : [],
    };
  }
}

export function ruleLines(rules: DiffRow[]): string[] {
  return table(
    rules.map((rule) => [
      `${rule.action ?? " "} ${rule.name}`,
      rule.route.src,
      describeActions(rule.route).join("; "),
      `${describeChange(rule) || (rule.enabled ? "" : "disabled")} ${byline(rule.authors)}`.trim(),
    ]),
  );
}
