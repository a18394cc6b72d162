/** The parts of Vercel's firewall that are not built, each with what to use in its place. */

const AFTER_ROUTING = "The firewall runs before routing. Use path.";
const FINGERPRINT = "Selvedge takes no TLS fingerprints. Use ip_address or user_agent.";
const BOT = "Selvedge does not classify bots. Use user_agent or geo_as_number.";
const FINGERPRINT_KEY = "Selvedge takes no TLS fingerprints. Use ip, or header:NAME.";

export const UNSUPPORTED = {
  types: {
    target_path: AFTER_ROUTING,
    route: AFTER_ROUTING,
    server_action: "The firewall runs before routing. Use the header next-action.",
    ja3_digest: FINGERPRINT,
    ja4_digest: FINGERPRINT,
    bot_name: BOT,
    bot_category: BOT,
    bot_status: BOT,
    bot_protection: BOT,
    traffic_source: BOT,
    rate_limit_api_id: "Use a rate limit on path, with a header as its key.",
    domain_environment: "Use environment or host.",
    shared_condition: "Write the conditions out in the rule.",
    ruleset: "Write the conditions out in the rule.",
  },
  operators: { list: "Use inc, with the values written out." },
  actions: { challenge: "Selvedge serves no browser challenges. Use deny or rate_limit." },
  limitKeys: { ja3: FINGERPRINT_KEY, ja4: FINGERPRINT_KEY },
  /** By their paths under `/security/firewall/`. */
  calls: {
    events:
      "Selvedge keeps no list of firewall events. The firewall's page has what each rule matched, and `selvedge logs` the requests.",
    "team-config": "Selvedge has no firewall for a whole team. Set one for each project.",
    "config/generate-rule":
      "Selvedge does not write a firewall rule from a description. Give its conditions and its action.",
  },
  bypassSystem: "bypassSystem is not supported. Add a system bypass for the address.",
  logHeaders: "logHeaders is not supported. The request log has the headers that are safe to show.",
  ruleSets: "Selvedge has no managed rule sets. Write custom rules in their place.",
  botId: BOT,
  allSources:
    "Selvedge has no automatic mitigations to pause. Name an address or a range, or switch a rate limit off.",
  attackMode:
    "Attack mode is not supported, because Selvedge serves no browser challenges. Add a rule with the action rate_limit or deny.",
} as const;

/** Zod's option for a choice, which words the refusal of a value in `advice` and leaves any other as it is. */
export function refusedByName(advice: Record<string, string>) {
  return {
    error: ({ input }: { input?: unknown }) =>
      typeof input === "string" && Object.hasOwn(advice, input)
        ? `${input} is not supported. ${advice[input]}`
        : undefined,
  };
}
