import { readFile } from "node:fs/promises";
import { errorMessage } from "@/lib/protocol/errors";
import type { IpBlock } from "@/lib/protocol/firewall/config";
import { ALL_HOSTS } from "@/lib/protocol/firewall/values";
import type { Bypass, EditResult } from "@/lib/protocol/firewall/views";
import { LIMITS } from "@/lib/protocol/limits";
import { formatCount, plural } from "@/lib/protocol/text/counts";
import type { CommandSpec, Invocation, OptionSpec } from "../../invocation";
import { CliError, fileErrors } from "../../outcome";
import { isoTime, listResult } from "../../output";
import { blockRows, FirewallApi, hostsOf, stateOf } from "./firewall-api";

const HOSTNAME: OptionSpec = [
  "--hostname <name>",
  "only on this host (default: all of the project's)",
];
const NOTES: OptionSpec = ["--notes <text>", "why"];
const NOW: OptionSpec = ["--now", "make it live at once, and leave the staged changes staged"];
const DOMAIN: OptionSpec = [
  "--domain <name>",
  "only on this domain (default: all of the project's)",
];

function needAddress(invocation: Invocation): Promise<string> {
  return invocation.needOperand("<address>", "Which address or range?");
}

/** The block with this id, or for exactly this range. */
async function findBlock(
  invocation: Invocation,
  firewall: FirewallApi,
  named: string,
): Promise<IpBlock> {
  const hostname = invocation.text("hostname")?.toLowerCase();
  const versionId = invocation.flag("now") ? "live" : undefined;
  const { ips } = await firewall.view({ versionId, q: named, count: LIMITS.firewallIpBlocks });
  const { isPlainRange } = await import("@/lib/protocol/firewall/conditions");
  const { rangeBits } = await import("@/lib/protocol/firewall/ranges");
  const bits = isPlainRange(named) ? rangeBits(named) : undefined;
  const found = ips.filter(
    (one) =>
      (one.id === named || rangeBits(one.ip) === bits) &&
      (hostname ?? one.hostname) === one.hostname,
  );
  if (found.length === 1 && found[0]) return found[0];
  if (found.length > 1) {
    const hosts = found.map((one) => one.hostname).join(", ");
    throw new CliError(
      "ambiguous_block",
      `${named} is blocked on ${hosts}. Name one with --hostname.`,
    );
  }
  const wider = ips.find(({ ip }) => bits !== rangeBits(ip) && bits?.startsWith(rangeBits(ip)));
  throw new CliError(
    "not_found",
    `There is no IP block for ${named}.${wider ? ` It lies in ${wider.ip}, which has one.` : ""}`,
    {
      next: [invocation.suggest("firewall ip-blocks list", "See the IP blocks")],
    },
  );
}

export const addressCommands: CommandSpec[] = [
  {
    path: "firewall ip-blocks list",
    aliases: ["ls"],
    summary: "List the IP blocks, with the staged changes first",
    options: [
      ["--search <text>", "only those that mention this, or whose range has this address"],
      ["--production", "the live version"],
      ["--limit <count>", "how many to list (default: all)"],
    ],
    examples: ["firewall ip-blocks list --search 203.0.113.7"],
    async run(invocation) {
      const count =
        invocation.wholeNumber("limit", LIMITS.firewallIpBlocks) ?? LIMITS.firewallIpBlocks;
      const versionId = invocation.flag("production") ? "live" : undefined;
      const view = await (await FirewallApi.open(invocation)).view({
        versionId,
        diff: "true",
        q: invocation.text("search"),
        count,
      });
      const { ips, ipTotal, version } = view;
      const removed = ips.filter(({ change }) => change?.action === "-").length;
      return {
        message: `${plural(ipTotal - removed, "IP block")} in the ${stateOf(view)} version.`,
        data: { ips, ipTotal, version },
        lines: blockRows(view),
      };
    },
  },
  {
    path: "firewall ip-blocks block",
    summary: "Stage blocking an address or a range",
    operands: ["[address]"],
    options: [HOSTNAME, NOTES, NOW],
    examples: ["firewall ip-blocks block 203.0.113.0/24 --notes Scraper --now"],
    async run(invocation) {
      const ip = await needAddress(invocation);
      const value = { ip, ...invocation.texts("hostname", "notes") };
      const firewall = await FirewallApi.open(invocation);
      if (!invocation.flag("now"))
        return firewall.stage({ action: "ip.insert", value }, `Added a block of ${ip}.`);
      const result = await firewall.api.post<EditResult>(`${firewall.path}/block`, value);
      return { message: `${ip} is blocked.`, data: { ...result, pending: firewall.api.pending } };
    },
  },
  {
    path: "firewall ip-blocks unblock",
    aliases: ["rm"],
    summary: "Stage removing an IP block",
    operands: ["[address-or-id]"],
    options: [["--hostname <name>", "the block's host, if the range has several"], NOW],
    examples: ["firewall ip-blocks unblock 203.0.113.0/24"],
    async run(invocation) {
      const named = await needAddress(invocation);
      const firewall = await FirewallApi.open(invocation);
      const block = await findBlock(invocation, firewall, named);
      const [change, message] = [
        { action: "ip.remove", id: block.id, expected: block },
        `Removed the block of ${block.ip}.`,
      ];
      if (!invocation.flag("now")) return firewall.stage(change, message);
      await firewall.vercel("PATCH", "/config", change);
      return { message, data: { id: block.id, pending: firewall.api.pending } };
    },
  },
  {
    path: "firewall ip-blocks import",
    summary: "Stage blocking the addresses and ranges in a file, one to a line",
    operands: ["[file]"],
    options: [
      HOSTNAME,
      ["--notes <text>", "the note of each range that has none"],
      ["--dry-run", "list what the file has, and stage nothing"],
    ],
    examples: ["firewall ip-blocks import drop.txt --notes 'DROP list'"],
    async run(invocation) {
      const name = await invocation.needOperand("<file>", "Which file?");
      const complain = fileErrors(name);
      const bytes = await readFile(invocation.path(name)).catch((error) => {
        throw complain(`It cannot be read: ${errorMessage(error)}`);
      });
      const { hostname = ALL_HOSTS, notes } = invocation.texts("hostname", "notes");
      const { readRangeFile } = await import("@/lib/protocol/firewall/range-file");
      const value = readRangeFile(bytes, complain).map((range) => ({
        ip: range.ip,
        hostname,
        notes: range.notes ?? notes,
      }));
      if (value.length > LIMITS.firewallIpBlocks)
        throw complain(
          `It has ${formatCount(value.length)} ranges, and a firewall holds at most ${formatCount(LIMITS.firewallIpBlocks)}.`,
        );
      if (invocation.flag("dryRun"))
        return listResult(
          "range",
          { ranges: value },
          ["Range", "Notes"],
          value.map((one) => [one.ip, one.notes ?? ""]),
        );
      return (await FirewallApi.open(invocation)).stage(
        { action: "ip.import", value },
        ({ count }) => {
          const known = value.length - count;
          return `Added ${plural(count, "IP block")}${known > 0 ? `, and skipped ${formatCount(known)} that had one already` : ""}.`;
        },
      );
    },
  },
  {
    path: "firewall system-bypass list",
    aliases: ["ls"],
    summary: "List the addresses that rate limits leave alone",
    examples: ["firewall system-bypass list"],
    async run(invocation) {
      const { result } = await (await FirewallApi.open(invocation)).vercel<{ result: Bypass[] }>(
        "GET",
        "/bypass",
      );
      const rows = result.map(({ Ip, Domain, Note, ExpiresAt }) => [
        Ip,
        hostsOf(Domain),
        ExpiresAt ? isoTime(ExpiresAt * 1000) : "",
        Note,
      ]);
      return listResult("exemption", { bypasses: result }, ["Range", "On", "Ends", "Note"], rows);
    },
  },
  {
    path: "firewall system-bypass add",
    summary: "Exempt an address or a range from rate limits, at once",
    operands: ["[address]"],
    options: [DOMAIN, NOTES],
    examples: ["firewall system-bypass add 198.51.100.7 --notes Office"],
    async run(invocation) {
      const sourceIp = await needAddress(invocation);
      const firewall = await FirewallApi.open(invocation);
      const json = { sourceIp, domain: invocation.text("domain"), note: invocation.text("notes") };
      const { result } = await firewall.vercel<{ result: Bypass[] }>("POST", "/bypass", json);
      return {
        message: `No rate limit counts ${sourceIp} now.`,
        data: { bypass: result[0], pending: firewall.api.pending },
      };
    },
  },
  {
    path: "firewall system-bypass remove",
    aliases: ["rm"],
    summary: "End an exemption, at once",
    operands: ["[address]"],
    options: [DOMAIN],
    examples: ["firewall system-bypass remove 198.51.100.7 --yes"],
    async run(invocation) {
      const sourceIp = await needAddress(invocation);
      await invocation.confirm(`This lets rate limits count ${sourceIp} again.`);
      const firewall = await FirewallApi.open(invocation);
      await firewall.vercel("DELETE", "/bypass", { sourceIp, domain: invocation.text("domain") });
      return {
        message: `Rate limits count ${sourceIp} again.`,
        data: { pending: firewall.api.pending },
      };
    },
  },
];
