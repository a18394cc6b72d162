import { randomLabel } from "@/lib/control/base/ids";
import { CALLS } from "../client/calls";
import { isSuccess } from "../client/send";
import type { ProviderResource } from "../contract/objects";
import { upsertResource } from "../resources/store-resource";
import { inspectPlans, usable } from "./check-plans";
import { type Made, resourceRemarks } from "./check-provisioning";
import { type CheckRun, unlessMissing, type Verdict, verdict } from "./check-run";

function inspectResource(run: CheckRun, made: Made, answer: ProviderResource, warning?: string) {
  const { fail, warn } = resourceRemarks(run, made, answer);
  const { id } = made.resource;
  return verdict({
    fail: [answer.id !== id && `\`id\` is "${answer.id}", not "${id}".`, ...fail],
    warn: [...warn, warning],
  });
}

/** For a resource that the provider should not have. */
export function judgeAbsence(status: number): Verdict | undefined {
  if (isSuccess(status)) return undefined;
  const expected = [403, 404, 410].includes(status);
  return verdict({ warn: [!expected && `It answered ${status}, where 403 or 404 is expected.`] });
}

async function checkChanges(run: CheckRun, made: Made): Promise<void> {
  const { section, resource, product, metadata } = made;
  const { id } = run.installation;
  const name = `check-${randomLabel(8)}`;
  await run.ask({
    rule: "resource.update",
    section,
    title: "Renames it",
    caller: run.user,
    call: CALLS.updateResource(id, resource.id, { name }),
    inspect: (answer) =>
      inspectResource(run, made, answer, answer.name === name ? undefined : "It kept its name."),
  });
  const offered = await run.ask({
    rule: "plans.resource",
    section,
    title: "Lists the plans that it can move to",
    caller: run.system,
    call: CALLS.listResourcePlans(id, resource.id, metadata),
    inspect: ({ plans }) => inspectPlans(run, plans),
  });
  const other = usable(offered?.plans).find(
    (plan) => plan.id !== made.plan.id && plan.scope === "resource",
  );
  if (!other) return;
  const moved = await run.ask({
    rule: "resource.change-plan",
    section,
    title: `Moves it to ${other.name}`,
    caller: run.user,
    call: CALLS.updateResource(id, resource.id, { billingPlanId: other.id }),
    inspect(answer) {
      const waits = answer.billingPlan?.id === other.id || other.effectiveDate;
      return inspectResource(run, made, answer, waits ? undefined : "It kept its plan.");
    },
  });
  const key = { partnerId: resource.id, productId: product.id };
  if (moved) await run.store((locked) => upsertResource(locked, key, moved));
}

/** Reads a resource back, and changes it in every way that a team can. */
export async function checkResource(run: CheckRun, made: Made): Promise<void> {
  const { section, resource } = made;
  const { id } = run.installation;
  await run.ask({
    rule: "resource.read",
    section,
    title: "Returns it",
    caller: run.system,
    call: CALLS.getResource(id, resource.id),
    inspect: (answer) => inspectResource(run, made, answer),
  });
  await checkChanges(run, made);
  const old = new Map(resource.secrets.map(({ name, value }) => [name, value]));
  await run.ask({
    rule: "resource.rotate-secrets",
    section,
    title: "Rotates its secrets",
    caller: run.user,
    call: CALLS.rotateSecrets(id, resource.id, { reason: "Contract check" }),
    judge: unlessMissing("rotation"),
    inspect: (answer) =>
      verdict({
        fail: [
          answer.sync &&
            old.size > 0 &&
            answer.secrets.every(({ name, value }) => old.get(name) === value) &&
            "It reported success, and no secret has a new value.",
        ],
      }),
  });
  await run.ask({
    rule: "resource.repl",
    section,
    title: "Answers in its REPL",
    caller: run.user,
    call: CALLS.runRepl(id, resource.id, { input: "help", readOnly: true }),
    // The check does not know the REPL's language, so to refuse the input is to answer.
    judge: (status) => (status === 400 ? verdict({}) : unlessMissing("REPL")(status)),
  });
}
