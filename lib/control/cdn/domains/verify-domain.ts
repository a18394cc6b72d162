import { requireProject } from "@/lib/control/accounts/teams/access";
import { audit, auditProject } from "@/lib/control/base/audit";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import type { Actor, Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { projectChange } from "../config/edge-config";
import { askDns, type DnsAnswer, type DnsRecord } from "./dns";
import { checkRedirect, requireCapableNodes } from "./domain-target";
import { lockApex, needsProof } from "./ownership";
import {
  type Domain,
  describeDomain,
  findDomain,
  isClaim,
  namedDomainInput,
  proofRecord,
} from "./read-domains";

/** The team that loses a name does not learn who took it. */
const PROVEN_OWNER: Omit<Actor, "via"> = { userId: "another-team", name: "Another team" };

function requireRecord({ name, value }: DnsRecord, answer: DnsAnswer): void {
  if ("values" in answer && answer.values.includes(value)) return;
  const cause = "problem" in answer ? answer.problem : "DNS does not have the record yet.";
  const message = `${cause} Set a TXT record at ${name} with the value ${value}, and verify again.`;
  throw new SelvedgeError("bad_request", message, { reason: "missing_txt_record" });
}

/**
 * Serves a domain that waited for proof, if its TXT record is there or the other team has left.
 * A project of another team that has the very name loses it.
 */
export async function verifyDomain(ctx: Context, raw: unknown): Promise<Live<Domain>> {
  const { name, ...input } = parseInput(namedDomainInput, raw);
  const project = await requireProject(ctx, input, "project:write");
  const asked = await findDomain(ctx.db, project.id, name);
  if (!isClaim(asked)) return { value: await describeDomain(ctx, ctx.db, asked), pending: [] };
  const answer = await askDns(ctx.settings, proofRecord(asked).name, "TXT");

  return commitChanges(ctx, async (tx, append) => {
    await lockApex(tx, name);
    // In one order, since the two teams may be taking names from each other.
    await tx.$executeRaw`
      SELECT 1 FROM "Project"
      WHERE id = ${project.id} OR id IN (SELECT "projectId" FROM "Domain" WHERE name = ${name})
      ORDER BY id FOR UPDATE`;
    const claim = await findDomain(tx, project.id, name);
    if (!isClaim(claim)) return describeDomain(ctx, tx, claim);
    if (await needsProof(tx, ctx.settings, project, name))
      requireRecord(proofRecord(claim), answer);
    if (claim.redirect) await checkRedirect(tx, claim, claim.redirect);

    const loser = await tx.project.findFirst({
      where: { domains: { some: { name } } },
      select: { id: true, teamId: true },
    });
    if (loser) {
      await tx.domain.delete({ where: { name } });
      await audit(
        tx,
        { ...ctx, actor: { ...PROVEN_OWNER, via: ctx.actor.via } },
        { action: "domain.lose", teamId: loser.teamId, projectId: loser.id, details: { name } },
      );
    }
    const { token: _, ...data } = claim;
    await tx.domainClaim.deleteMany({ where: { projectId: project.id, name } });
    const row = await tx.domain.create({ data });
    await auditProject(tx, ctx, project, "domain.verify", { name });
    const domain = await describeDomain(ctx, tx, row);
    await requireCapableNodes(tx, ctx, row);
    // The loser's change is first, or an edge would take the name away again.
    if (loser) await append(await projectChange(tx, loser.id));
    await append(await projectChange(tx, project.id));
    return domain;
  });
}
