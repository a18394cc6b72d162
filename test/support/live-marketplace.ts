import { afterAll, beforeAll, expect } from "vitest";
import { startInstance } from "./instance";
import { acceptedPolicies, startProvider } from "./provider";
import { scratchFolder } from "./scratch";

/** The built product with the example provider registered and installed, for all the tests of one file. */
export function useLiveMarketplace() {
  const data = scratchFolder();
  const market = {
    /** Makes a call that must succeed, as the team's owner. */
    async ok(method, path, body = undefined) {
      const { status, text, json } = await market.instance.api(method, path, body);
      expect(status, text).toBeLessThan(300);
      return json;
    },
    /** Kills the server outright, and starts it again at the same address. */
    async crash() {
      const { pid, exited, port } = market.instance;
      process.kill(pid, "SIGKILL");
      await exited;
      market.instance = await start(["--port", `${port}`]);
    },
  };
  const start = (args = []) => startInstance(data, ["--no-edge", "--test-clock", ...args]);
  beforeAll(async () => {
    market.instance = await start();
    market.provider = await startProvider(market.instance.url, (manifest) =>
      market.ok("POST", "/api/selvedge/integrations", manifest),
    );
    market.slug = market.provider.integration.slug;
    const path = `/v2/integrations/integration/${market.slug}/marketplace/install`;
    market.id = (
      await market.ok("POST", path, { acceptedPolicies: acceptedPolicies(), source: "cli" })
    ).id;
  });
  afterAll(() => Promise.all([market.instance?.stop(), market.provider?.stop()]));
  return market;
}
