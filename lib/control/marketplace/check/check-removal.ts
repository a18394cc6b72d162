import { TIMEOUT_MS } from "@/lib/control/cdn/deliveries/send";
import { endWait } from "../billing/finalize";
import { CALLS } from "../client/calls";
import { judgeAbsence } from "./check-resource";
import { type CheckRun, skipped, verdict } from "./check-run";

const section = "Removal";

function unlessForgotten(run: CheckRun) {
  return (status: number) =>
    run.mayHaveForgotten && [403, 404].includes(status)
      ? skipped("The provider did not have it, after the failure above.")
      : undefined;
}

async function deleteResources(run: CheckRun): Promise<void> {
  const { id } = run.installation;
  // Resources that remain at the deadline are deleted with the installation.
  const deadline = Date.now() + TIMEOUT_MS;
  let deleted: string | undefined;
  for (const partnerId of run.leftovers) {
    if (Date.now() > deadline) break;
    const result = await run.step({
      rule: "resource.delete",
      section,
      title: `Deletes the resource ${partnerId}`,
      call: CALLS.deleteResource(id, partnerId),
      judge: unlessForgotten(run),
      cleansUp: true,
    });
    if (!result?.ok) continue;
    run.leftovers.delete(partnerId);
    deleted ??= partnerId;
  }
  if (deleted === undefined) return;
  await run.step({
    rule: "resource.gone",
    section,
    title: "No longer has a deleted resource",
    note: "deleted",
    call: CALLS.getResource(id, deleted),
    judge: judgeAbsence,
    inspect: ({ status }) =>
      verdict({ fail: [status !== "uninstalled" && `It still returns it, as "${status}".`] }),
  });
}

/** Asks the provider to delete all that the check made, whatever has failed before. */
export async function checkRemoval(run: CheckRun): Promise<void> {
  const { services, sandbox } = run;
  const { id } = run.installation;
  await deleteResources(run);
  await run.store(async ({ tx }) => {
    await tx.resource.deleteMany({ where: { installationId: id } });
    await tx.installation.update({
      where: { id },
      data: { state: "uninstalling", uninstallerId: sandbox.user.id },
    });
  });
  const cascadeResourceDeletion = run.lostResource || run.leftovers.size > 0;
  await run.step({
    rule: "installation.delete",
    section,
    title: "Uninstalls",
    call: { ...CALLS.deleteInstallation(id), body: { cascadeResourceDeletion } },
    judge: unlessForgotten(run),
    cleansUp: true,
  });
  await run.store(async ({ tx }) => {
    // An open invoice would hold the finalization, and with it the last webhook.
    await tx.invoice.deleteMany({ where: { installationId: id } });
    await tx.installation.update({ where: { id }, data: { current: null } });
    await endWait(tx, services, id);
  });
}
