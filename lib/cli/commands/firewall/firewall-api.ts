import type { FirewallRule, IpBlock } from "@/lib/protocol/firewall/config";
import { describeGroups, describeMitigation } from "@/lib/protocol/firewall/describe";
import type { Changed } from "@/lib/protocol/firewall/items";
import { ALL_HOSTS } from "@/lib/protocol/firewall/values";
import type { EditResult, FirewallView } from "@/lib/protocol/firewall/views";
import { describeChange } from "@/lib/protocol/routing/describe";
import { formatCount } from "@/lib/protocol/text/counts";
import { ApiClient, type Query } from "../../api-client";
import type { Invocation } from "../../invocation";
import type { Success } from "../../outcome";
import { table } from "../../output";
import { byline } from "../../review-action";
import { selectProject } from "../../select-project";

const CONDITION_CHARACTERS = 80;

/** One project's firewall, through Selvedge's own paths and Vercel's. */
export class FirewallApi {
  readonly path: string;

  private constructor(
    private readonly invocation: Invocation,
    readonly api: ApiClient,
    readonly project: string,
  ) {
    this.path = `/api/selvedge/projects/${encodeURIComponent(project)}/firewall`;
  }

  static async open(invocation: Invocation): Promise<FirewallApi> {
    const api = new ApiClient(invocation);
    return new FirewallApi(invocation, api, await selectProject(invocation, api));
  }

  view(query: Query = {}): Promise<FirewallView> {
    return this.api.get(this.path, query);
  }

  vercel<Body>(method: string, path: string, json?: object): Promise<Body> {
    const query = { projectId: this.project };
    return this.api.request(method, `/v1/security/firewall${path}`, { json, query });
  }

  async stage(
    change: object,
    message: string | ((result: EditResult) => string),
  ): Promise<Success> {
    const result = await this.api.patch<EditResult>(this.path, change);
    const done = typeof message === "string" ? message : message(result);
    const { isStaging } = result.version;
    return {
      message: `${done} ${isStaging ? "It is not live until you publish." : "The firewall is as it is live."}`,
      data: result,
      lines: warningLines(result),
      next: isStaging
        ? [this.invocation.suggest("firewall publish", "Make the staged changes live")]
        : [],
    };
  }
}

export function warningLines({ warnings }: Pick<FirewallView, "warnings">): string[] {
  return warnings.map(({ message }) => `  Warning: ${message}`);
}

export function stateOf({ version }: FirewallView): string {
  return version.isStaging ? "staged" : version.isLive ? "live" : "earlier";
}

export function ruleRows(rules: Changed<FirewallRule>[]): string[] {
  return table(
    rules.map(({ change, ...rule }) => {
      const conditions = describeGroups(rule).join(" ");
      const state =
        describeChange({ ...change, enabled: rule.active }) || (rule.active ? "" : "disabled");
      return [
        `${change?.action ?? " "} ${rule.name}`,
        conditions.length > CONDITION_CHARACTERS
          ? `${conditions.slice(0, CONDITION_CHARACTERS)}…`
          : conditions,
        describeMitigation(rule.action.mitigate),
        `${state} ${byline(change?.authors)}`.trim(),
      ];
    }),
  );
}

export function hostsOf(hostname: string): string {
  return hostname === ALL_HOSTS ? "all hosts" : hostname;
}

export function blockRows({
  ips,
  ipTotal,
}: {
  ips: Changed<IpBlock>[];
  ipTotal: number;
}): string[] {
  const rows = ips.map(({ change, ip, hostname, action, notes = "" }) => [
    `${change?.action ?? " "} ${ip}`,
    hostsOf(hostname),
    action,
    notes,
    byline(change?.authors),
  ]);
  const more = ipTotal - ips.length;
  return [...table(rows), ...(more > 0 ? [`    and ${formatCount(more)} more`] : [])];
}

export function diffLines(view: FirewallView): string[] {
  const { enabledChange, firewallEnabled } = view;
  const state = `  ~ Firewall ${firewallEnabled ? "on" : "off"} ${byline(enabledChange?.authors)}`;
  return [...(enabledChange ? [state.trimEnd()] : []), ...ruleRows(view.rules), ...blockRows(view)];
}
