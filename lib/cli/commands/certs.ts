import { readFileSync } from "node:fs";
import { errorMessage } from "@/lib/protocol/errors";
import { plural } from "@/lib/protocol/text/counts";
import { ApiClient } from "../api-client";
import type { CommandSpec, Invocation } from "../invocation";
import { CliError, invalidArguments } from "../outcome";
import { table } from "../output";

interface Certificate {
  id: string;
  cns: string[];
  source: string;
  issuer: string;
  expiresAt: number;
}

interface NameStatus {
  name: string;
  certificate: Omit<Certificate, "id" | "cns"> | null;
  order: {
    nextAt: number;
    problem: { message: string; records: Record<"name" | "type" | "value", string>[] } | null;
  } | null;
}

function until({ expiresAt }: { expiresAt: number }): string {
  const day = new Date(expiresAt).toISOString().slice(0, 10);
  return `${expiresAt > Date.now() ? "until" : "expired on"} ${day}`;
}

function statusLines({ name, certificate, order }: NameStatus): string[] {
  const held = certificate ? `${certificate.source}, ${until(certificate)}` : "no certificate";
  if (!order?.problem) return [`${name}: ${held}`];
  return [
    `${name}: ${held}`,
    `  ${order.problem.message}`,
    ...order.problem.records.map((one) => `  Set: ${one.name} ${one.type} ${one.value}`),
    `  Next attempt: ${new Date(order.nextAt).toISOString()}`,
  ];
}

function readPem(invocation: Invocation, file: string): string {
  try {
    return readFileSync(invocation.path(file), "utf8");
  } catch (error) {
    throw invalidArguments(`Cannot read ${file}: ${errorMessage(error)}`);
  }
}

export const certCommands: CommandSpec[] = [
  {
    path: "certs list",
    aliases: ["ls"],
    summary: "List the team's certificates",
    examples: ["certs ls"],
    async run(invocation) {
      const { certs } = await new ApiClient(invocation).get<{ certs: Certificate[] }>("/v8/certs");
      return {
        message: `${plural(certs.length, "certificate")}.`,
        data: { certs },
        lines: table(certs.map((one) => [one.id, one.cns.join(", "), one.source, until(one)])),
      };
    },
  },
  {
    path: "certs status",
    summary: "Show each domain's certificate, and what holds one up",
    examples: ["certs status"],
    async run(invocation) {
      const status = await new ApiClient(invocation).get<{ names: NameStatus[] }>(
        "/api/selvedge/certificates/status",
      );
      const { names } = status;
      const valid = names.filter(({ certificate }) => (certificate?.expiresAt ?? 0) > Date.now());
      return {
        message: `${valid.length} of ${plural(names.length, "name")} with a valid certificate.`,
        data: status,
        lines: names.flatMap(statusLines),
      };
    },
  },
  {
    path: "certs add",
    summary: "Upload a certificate, for the team's own domains",
    options: [
      ["--crt <file>", "the certificate in PEM, with or without its chain"],
      ["--key <file>", "its private key"],
      ["--ca <file>", "its chain, if that is a file of its own"],
    ],
    examples: ["certs add --crt fullchain.pem --key privkey.pem"],
    async run(invocation) {
      const given = await invocation.need(
        invocation.optionNeed("crt", "--crt <file>", "Which certificate file?"),
        invocation.optionNeed("key", "--key <file>", "Which key file?"),
      );
      const [cert, key, ca] = [...given, invocation.text("ca")].map(
        (file) => file && readPem(invocation, file),
      );
      const api = new ApiClient(invocation);
      const certificate = await api.request<Certificate>("PUT", "/v8/certs", {
        json: { cert, key, ca },
      });
      return {
        message: `Added a certificate for ${certificate.cns.join(", ")}, ${until(certificate)}.`,
        data: { certificate, pending: api.pending },
      };
    },
  },
  {
    path: "certs issue",
    summary: "Order a certificate now, and wait for it",
    operands: ["[domains...]"],
    options: [["--challenge-only", "prove the names by TXT records, and print those"]],
    examples: ["certs issue example.com", "certs issue '*.example.com' --challenge-only"],
    async run(invocation) {
      const first = await invocation.needOperand("<domain>", "Which domain?");
      const domains = [first, ...invocation.operands.slice(1)];
      const api = new ApiClient(invocation);
      if (invocation.flag("challengeOnly")) {
        const { challengesToResolve: challenges } = await api.patch<{
          challengesToResolve: { domain: string; value: string }[];
        }>("/v8/certs", { op: "startOrder", domains });
        return {
          message:
            challenges.length > 0
              ? "Set these records in DNS. The certificate follows within minutes."
              : "These names have their certificate.",
          data: { challenges },
          lines: table(
            challenges.map((one) => [`_acme-challenge.${one.domain}`, "TXT", one.value]),
          ),
          next: [invocation.suggest("certs status", "See how it stands")],
        };
      }
      const certificate = await api
        .patch<Certificate>("/v8/certs", { op: "finalizeOrder", domains })
        .catch((error: unknown) => {
          if (!(error instanceof CliError) || error.reason !== "cert_order_not_found") throw error;
          return api.post<Certificate>("/v8/certs", { domains });
        });
      return {
        message: `${certificate.cns.join(", ")} has a certificate ${until(certificate)}.`,
        data: { certificate },
      };
    },
  },
  {
    path: "certs remove",
    aliases: ["rm"],
    summary: "Remove a certificate",
    operands: ["[id]"],
    examples: ["certs rm cert_123 --yes"],
    async run(invocation) {
      const id = await invocation.needOperand("<id>", "Which certificate?", {
        next: invocation.suggest("certs ls", "Find its id"),
      });
      await invocation.confirm("The edges will stop presenting this certificate at once.");
      const api = new ApiClient(invocation);
      await api.delete(`/v8/certs/${encodeURIComponent(id)}`);
      return { message: `Removed ${id}.`, data: { removed: { id }, pending: api.pending } };
    },
  },
];
