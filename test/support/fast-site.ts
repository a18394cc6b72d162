import { firewallChange } from "./firewall";
import { page } from "./origin";
import { rulesOf } from "./rules";
import { startSecureSite } from "./secure-site";
import { PROJECT, startSite } from "./site";
import { temporaryFolder } from "./temporary-folder";
import { request } from "./wire";

/** It is never cached, so it also shows that a connection gets fast hits again after a miss. */
export const LAST = request("/last");

export const RULE_SETS = [
  [],
  [{ src: "/(.*)", headers: { "x-path": "$1" } }],
  [{ src: "/a", has: [{ type: "cookie", key: "beta", value: "1" }], dest: "/b" }],
  [{ src: "/(.*)", missing: [{ type: "header", key: "x-team" }], headers: { "x-guest": "1" } }],
  [{ src: "/a", has: [{ type: "header", key: "x-vercel-id", value: "fra1.*" }], status: 403 }],
];

export async function startFastSite({ isSecure = false, ...options } = {}) {
  const { dataFolder = temporaryFolder() } = options;
  const site = await (isSecure ? startSecureSite : startSite)({ ...options, dataFolder });
  const reply = (name, headers) => (seen) =>
    page(`${name} ${site.origin.count(`/${name}`)} ${seen.headers.rsc}`, [name], headers);
  site.origin.reply("/a", reply("a", { etag: '"a"', link: ["<x>", "<y>"], "x-name": "caf\xe9" }));
  site.origin.reply("/b", reply("b", { vary: "rsc" }));
  site.origin.reply("/private", { body: "private" });
  site.origin.reply("/last", { body: "THE END" });
  const setRules = (routes) =>
    site.change({ kind: "rules", rules: { projectId: PROJECT.id, live: rulesOf(routes) } });
  const setFirewall = async (config, projectId = PROJECT.id) =>
    site.change(await firewallChange(dataFolder, projectId, config));
  return { ...site, setRules, setFirewall };
}

/** Sends text and then a request that marks the end, and returns all the responses. */
export async function ask(wire, text, cuts = []) {
  await wire.write(text + LAST, cuts);
  return wire.readUntil("THE END");
}

/** Leaves out what may differ: ids, the order of unlike headers and the case of their names. */
export function comparable(text) {
  return text.replace(/HTTP\/1\.1 \d+ .*?\r\n\r\n/gs, (head) => {
    const lines = head
      .split("\r\n")
      .map((line) => line.replace(/^[\w-]+:/, (name) => name.toLowerCase()));
    const nameOf = (line) => line.split(":")[0];
    return `${lines
      .sort((one, other) => nameOf(one).localeCompare(nameOf(other)))
      .join("\n")
      .replace(/::\w{5}-\d+-\w{12}/, "::id")
      .replace(/date: .* 20(2\d|[4-9]\d) .*/, "date: now")}\n`;
  });
}
