import { z } from "zod";
import { lockTeam, requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import { audit } from "@/lib/control/base/audit";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import { requireGuard } from "@/lib/control/base/changes/require-guard";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { checkUpload } from "./check-upload";
import {
  type Certificate,
  certificateInput,
  describeCertificate,
  findCertificate,
} from "./read-certificates";
import { storeCertificate } from "./stored-certificates";

const pem = (missing: string) =>
  z
    .string(missing)
    .max(LIMITS.certificateCharacters, "This is too long for a certificate or a key.");

export const uploadCertificateInput = z.object({
  ...teamInput,
  cert: pem("Give the certificate.").describe("In PEM. It may be followed by its chain"),
  key: pem("Give the private key."),
  ca: pem("Give the chain as text.").optional().describe("The issuers' certificates"),
  skipValidation: z.boolean().optional().describe("Accept any dates, and a chain with no issuer"),
});

/** Anyone can make a certificate for any name, so the edges present a team's only for that team's names. */
export async function uploadCertificate(ctx: Context, raw: unknown): Promise<Live<Certificate>> {
  const input = parseInput(uploadCertificateInput, raw);
  const { id: teamId } = await requireTeam(ctx, input, "project:write");
  const checked = checkUpload(input);
  return commitChanges(ctx, async (tx, append) => {
    await lockTeam(tx, teamId);
    const own = { teamId, source: "upload" as const };
    if ((await tx.certificate.count({ where: own })) >= LIMITS.uploadedCertificates) {
      const message = `A team has at most ${LIMITS.uploadedCertificates} uploaded certificates. Remove one first.`;
      throw new SelvedgeError("bad_request", message);
    }
    await requireGuard(tx, ctx, "certificate");
    const row = await storeCertificate(ctx, tx, append, { ...own, ...checked });
    await audit(tx, ctx, { action: "certificate.upload", teamId, details: { names: row.names } });
    return describeCertificate(tx, row);
  });
}

/** A domain that is left without a certificate gets a new one from the CA. */
export async function removeCertificate(ctx: Context, raw: unknown): Promise<Live<Certificate>> {
  const { id, ...input } = parseInput(certificateInput, raw);
  const team = await requireTeam(ctx, input, "project:write");
  return commitChanges(ctx, async (tx, append) => {
    const row = await findCertificate(tx, team.id, id);
    const { names, teamId, source } = row;
    const removed = await describeCertificate(tx, row);
    if (source === "acme")
      await tx.certificateOrder.deleteMany({
        where: { id: names.join(), teamId, reason: "request" },
      });
    await tx.certificate.deleteMany({ where: { id } });
    await audit(tx, ctx, { action: "certificate.remove", teamId: team.id, details: { names } });
    await append({ kind: "certificate-removed", certificateId: id });
    return removed;
  });
}
