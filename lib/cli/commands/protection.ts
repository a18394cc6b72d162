import {
  ADDRESS_DEPLOYMENT_TYPES,
  BYPASS_FIELD,
  DEPLOYMENT_TYPES,
  PROTECTION_MODES,
} from "@/lib/protocol/protection/names";
import type { CommandSpec, Invocation, OptionSpec } from "../invocation";
import { invalidArguments } from "../outcome";
import { listResult } from "../output";
import { openProject } from "../select-project";

/** The flags of `project update` that say who may visit. */
export const PROTECTION_OPTIONS: OptionSpec[] = [
  ["--sso-protection <sites>", `what needs a team sign-in: off, ${DEPLOYMENT_TYPES.join(", ")}`],
  ["--password-protection <sites>", "what needs the password, in the same words"],
  ["--password <password>", "with --password-protection: sets the password"],
  ["--ip-protection <sites>", "what takes trusted addresses: the same words, or production"],
  ["--trusted-ips <ranges>", "with --ip-protection: the addresses and ranges, with commas between"],
  ["--ip-mode <mode>", "additional (the default) needs other methods too; exclusive is enough"],
];

/** A member is undefined if its flag was not given. */
export function readProtectionFlags(invocation: Invocation) {
  const method = <More>(flag: string, types: readonly string[], more: More) => {
    const deploymentType = invocation.choice(flag, ["off", ...types]);
    return deploymentType === "off" ? null : deploymentType && { deploymentType, ...more };
  };
  const [password, ranges] = [invocation.text("password"), invocation.text("trustedIps")];
  const mode = invocation.choice("ipMode", PROTECTION_MODES);
  const flags = {
    ssoProtection: method("ssoProtection", DEPLOYMENT_TYPES, {}),
    passwordProtection: method("passwordProtection", DEPLOYMENT_TYPES, { password }),
    trustedIps: method("ipProtection", ADDRESS_DEPLOYMENT_TYPES, {
      addresses: ranges?.split(",").map((value) => ({ value })),
      protectionMode: mode ?? "additional",
    }),
  };
  if (password !== undefined && !flags.passwordProtection)
    throw invalidArguments("Say what --password protects, as with --password-protection preview.");
  if ((ranges ?? mode) !== undefined && !flags.trustedIps)
    throw invalidArguments("Say what the addresses protect, as with --ip-protection all.");
  if (flags.trustedIps && ranges === undefined)
    throw invalidArguments("--ip-protection needs --trusted-ips, such as 203.0.113.0/24.");
  return flags;
}

interface Secrets {
  protectionBypass: Record<string, { note?: string; createdAt: number }>;
}

async function change(invocation: Invocation, json: object) {
  const { api, project } = await openProject(invocation, "/v1");
  await api.patch(`${project}/protection-bypass`, json);
  return { pending: api.pending };
}

export const bypassCommands: CommandSpec[] = [
  {
    path: "bypass list",
    aliases: ["ls"],
    summary: "List the secrets with which scripts pass a project's protection",
    examples: ["bypass ls"],
    async run(invocation) {
      const { api, project } = await openProject(invocation, "/api/selvedge");
      const data = await api.get<Secrets>(`${project}/protection-bypass`);
      const rows = Object.entries(data.protectionBypass).map(([secret, { note }]) => [
        secret,
        note ?? "",
      ]);
      return listResult("secret", data, ["Secret", "Note"], rows);
    },
  },
  {
    path: "bypass add",
    summary: "Make a secret with which a script passes a project's protection",
    options: [["--note <text>", "what uses it"]],
    examples: ["bypass add --note CI"],
    async run(invocation) {
      const { randomBytes } = await import("node:crypto");
      const secret = randomBytes(16).toString("hex");
      const generate = { secret, note: invocation.text("note") };
      const { pending } = await change(invocation, { generate });
      const lines = [`${BYPASS_FIELD}: ${secret}`];
      return {
        message: "Added a secret. Send it in this header.",
        data: { secret, pending },
        lines,
      };
    },
  },
  {
    path: "bypass remove",
    aliases: ["rm"],
    summary: "Revoke a bypass secret, and the cookies that it has set",
    operands: ["[secret]"],
    examples: ["bypass rm 0123456789abcdef0123456789abcdef --yes"],
    async run(invocation) {
      const secret = await invocation.needOperand("<secret>", "Which secret?", {
        next: invocation.suggest("bypass ls", "List the secrets"),
      });
      await invocation.confirm("This shuts out whatever sends the secret.");
      const { pending } = await change(invocation, { revoke: { secret, regenerate: false } });
      return { message: "Revoked the secret.", data: { pending } };
    },
  },
];
