import { editFirewall } from "@/lib/control/cdn/firewall/edit-firewall";
import { changeFirewallVersion } from "@/lib/control/cdn/firewall/publish-firewall";
import { startControlPlane } from "./control-plane";
import { page } from "./origin";

/** A control plane whose edge takes the client from `X-Forwarded-For`, with short ways to change its firewall. */
export async function startBehindProxy() {
  const plane = await startControlPlane({ edge: { trustedProxies: ["127.0.0.1"] } });
  for (const path of ["/", "/api/a", "/admin"]) plane.origin.reply(path, page("ok"));
  const call = (operation, input = {}, ctx = plane.ctx) =>
    operation(ctx, { project: plane.project.id, ...input });
  const stage = async (change) => (await call(editFirewall, change)).value.id;
  return {
    ...plane,
    call,
    stage,
    stageRule: (name, conditions, mitigate) =>
      stage({
        action: "rules.insert",
        value: { name, conditionGroup: [{ conditions }], action: { mitigate } },
      }),
    publish: () => call(changeFirewallVersion, { id: "draft", action: "promote" }),
    /** Asks so many times in turn, and returns the statuses. */
    async askAs(client, path, times = 1, headers = {}) {
      const statuses = [];
      for (let time = 0; time < times; time++)
        statuses.push((await plane.get(path, { "x-forwarded-for": client, ...headers })).status);
      return statuses;
    },
  };
}

export const under = (value) => ({ type: "path", op: "pre", value });
export const limitOf = (limit, keys = ["ip"]) => ({
  action: "rate_limit",
  rateLimit: { limit, window: 3600, keys },
});
