/** What DNS says of a domain, and what it should say. Nothing else in the control plane asks for records. */
import { Resolver } from "node:dns/promises";
import ipaddr from "ipaddr.js";
import type { ServiceSettings } from "@/lib/control/base/context";
import { dialRefusal, isAddress, isLocalhostName } from "@/lib/protocol/http/addresses";
import { isLocalInstall } from "../deployments/origin-host";
import { apexOf } from "./domain-name";

const RESOLVER_LIMITS = { timeout: 1500, tries: 2 };
const TIME_LIMIT_MS = 5000;
/** RFC 6761: the public DNS has none of these names. */
const SPECIAL_USE = /\.(test|example|invalid)$/;
const NO_RECORD = new Set(["ENOTFOUND", "ENODATA"]);
/** A wildcard record is tested through a name that is unlikely to have a record of its own. */
const WILDCARD_PROBE = "selvedge-dns-check";

type DnsSettings = Pick<ServiceSettings, "dns" | "dialPolicy">;

export type DnsRecord = {
  type: "A" | "AAAA" | "CNAME" | "TXT";
  name: string;
  value: string;
};

export interface DnsCheck {
  /**
   * `here`: every address is this server's. `elsewhere`: at least one is not. `missing`: there is no address.
   * `unknown`: DNS did not answer, or the server does not know its own address. `unchecked`: DNS was not asked.
   */
  status: "here" | "elsewhere" | "missing" | "unknown" | "unchecked";
  /** The status, as a sentence. */
  message: string;
  found: DnsRecord[];
  /** The records that would point the name here. */
  wanted: DnsRecord[];
}

/** The records of one type, of which there may be none, or why DNS did not say. */
export type DnsAnswer = { values: string[] } | { problem: string };

/** DNS is asked on a public install, and wherever the operator has named a server. */
export function asksDns(settings: DnsSettings, name: string): boolean {
  if (isLocalhostName(name)) return false;
  return (
    settings.dns?.server !== undefined || !(isLocalInstall(settings) || SPECIAL_USE.test(name))
  );
}

/** Asks with a resolver of its own, so that no earlier answer is remembered. */
export async function askDns(
  settings: DnsSettings,
  name: string,
  type: DnsRecord["type"],
): Promise<DnsAnswer> {
  if (!asksDns(settings, name)) return { problem: `This server does not ask DNS about ${name}.` };
  const resolver = new Resolver(RESOLVER_LIMITS);
  if (settings.dns?.server) resolver.setServers([settings.dns.server]);
  const timer = setTimeout(() => resolver.cancel(), TIME_LIMIT_MS);
  try {
    if (type !== "TXT") return { values: (await resolver.resolve(name, type)) as string[] };
    return { values: (await resolver.resolveTxt(name)).map((chunks) => chunks.join("")) };
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    if (NO_RECORD.has(code)) return { values: [] };
    return { problem: `DNS gave no answer for ${name} (${code}).` };
  } finally {
    clearTimeout(timer);
  }
}

function valuesOf(answer: DnsAnswer): string[] {
  return "values" in answer ? answer.values : [];
}

function addressRecord(name: string, address: string): DnsRecord {
  const parsed = ipaddr.parse(address);
  return { type: parsed.kind() === "ipv4" ? "A" : "AAAA", name, value: parsed.toString() };
}

async function askAddresses(settings: DnsSettings, name: string) {
  const answers = await Promise.all([askDns(settings, name, "A"), askDns(settings, name, "AAAA")]);
  const [problem] = answers.flatMap((answer) => ("problem" in answer ? answer.problem : []));
  return { addresses: answers.flatMap(valuesOf), problem };
}

/** Where visitors reach the edge: its addresses, and its name if it is known by one. */
async function ownPlace(settings: DnsSettings): Promise<{ name?: string; addresses: string[] }> {
  const given = settings.dns?.publicAddresses ?? [];
  const name = given.find((text) => !isAddress(text));
  return { name, addresses: name ? (await askAddresses(settings, name)).addresses : given };
}

/** Compares a domain's records with the server's own address. The domain may be a wildcard. */
export async function checkDns(settings: DnsSettings, name: string): Promise<DnsCheck> {
  const asked = name.replace("*", WILDCARD_PROBE);
  if (!asksDns(settings, asked))
    return { status: "unchecked", message: "DNS is not checked here.", found: [], wanted: [] };
  const [own, { addresses, problem }, alias] = await Promise.all([
    ownPlace(settings),
    askAddresses(settings, asked),
    askDns(settings, asked, "CNAME"),
  ]);
  const [cname] = valuesOf(alias).map((value) => value.toLowerCase());
  const ours = own.addresses.map((address) => addressRecord(name, address));
  // RFC 1034 §3.6.2: a CNAME stands alone, so an apex cannot have one.
  const wanted: DnsRecord[] =
    own.name && name !== own.name && name !== apexOf(name)
      ? [{ type: "CNAME", name, value: own.name }]
      : ours;

  const records = addresses.map((address) => addressRecord(name, address));
  const strays = records.filter(({ value }) => !ours.some((one) => one.value === value));
  // Any member may add a domain, and must not map the server's private network by it.
  const hidden = strays.filter(({ value }) => dialRefusal(value, settings.dialPolicy));
  const found = records.filter((record) => !hidden.includes(record));
  if (cname && hidden.length === 0) found.unshift({ type: "CNAME", name, value: cname });
  const conclude = (status: DnsCheck["status"], message: string) => ({
    status,
    message,
    found,
    wanted,
  });

  if (cname && cname === own.name) return conclude("here", `${name} points here.`);
  if (problem) return conclude("unknown", problem);
  if (records.length === 0) return conclude("missing", `${name} has no address in DNS.`);
  if (ours.length === 0) {
    const message = "This server does not know its own address. Start it with --public-address.";
    return conclude("unknown", message);
  }
  if (strays.length === 0) return conclude("here", `${name} points here.`);
  const places = strays.map((stray) =>
    hidden.includes(stray) ? "a private address" : stray.value,
  );
  const leads = strays.length < records.length ? "also leads" : "leads";
  const list = [...new Set(places)].join(" and ");
  return conclude("elsewhere", `${name} ${leads} to ${list}, which is not this server.`);
}
