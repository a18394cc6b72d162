import { expect, test } from "vitest";
import { deployment, EDGE_OPTIONS, PROJECT } from "@/test/support/site";
import { Sites } from "./sites";

function sitesWith(hostnames, retired = undefined) {
  const sites = new Sites({}, EDGE_OPTIONS.sealingKey, retired);
  const shop = { ...PROJECT, id: "shop", answersUnknownHosts: false };
  sites.setProject(PROJECT);
  sites.setProject({ ...shop, hostnames, productionDeploymentId: "dpl_shop" });
  sites.addDeployment(deployment("dpl_live", "http://127.0.0.1"));
  sites.addDeployment(deployment("dpl_shop", "http://127.0.0.1", "production", "shop"));
  return sites;
}

test("any number of names under a wildcard share one ready site, and push out no other", () => {
  const sites = sitesWith(["*.shop.test"]);
  const other = sites.find("web.localhost");
  const found = new Set(Array.from({ length: 2000 }, (_, at) => sites.find(`${at}.shop.test`)));
  expect([...found].map((site) => site.project.id)).toEqual(["shop"]);
  expect(sites.find("web.localhost")).toBe(other);
});

test("a wildcard covers neither the installation's names nor a staged version's", () => {
  const sites = sitesWith(["*.shop.test", "*.shop-rules-k3x9a1b2.localhost"]);
  sites.setFrontDoor({ dashboardHostname: "cdn.shop.test", previewDomain: "pre.shop.test" });
  const names = ["cdn.shop.test", "gone.pre.shop.test", "a.shop-rules-k3x9a1b2.localhost"];
  expect(names.filter((name) => sites.find(name))).toEqual([]);
  expect(sites.find("live.pre.shop.test").deployment.id).toBe("dpl_live");
});

test("after a restart, a removed wildcard's names still do not go to the project for unknown hosts", () => {
  const sites = sitesWith([], { domain: ["*.shop.test"], deployment: [] });
  expect(sites.find("a.b.shop.test")).toBeUndefined();
  expect(sites.find("shop.test").project.id).toBe(PROJECT.id);
});
