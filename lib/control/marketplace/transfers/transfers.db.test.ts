import { expect, test } from "vitest";
import { invoiceFor, startInstalled } from "@/test/support/marketplace";
import { getBalances } from "../billing/balances";
import { buyCredit } from "../billing/buy-credit";
import { connectProject } from "../resources/connections";
import { listResources } from "../resources/read-resources";
import { acceptOffer, readOffer } from "./accept-offer";
import { offerResources, withdrawOffers } from "./offer-resources";

test("of two teams that accept at once one gets the resources, with their balance and without the old projects", async () => {
  const { ctx, db, project, installation, provider, provision, install, newTeam } =
    await startInstalled();
  const [pro, prepaid] = [
    await provision("pro", { name: "a" }),
    await provision("prepaid", { name: "b" }),
  ];
  const named = { installation: installation.id };
  await buyCredit(ctx, { ...named, resource: prepaid.id, amount: "5" });
  await connectProject(ctx, { resource: pro.id, project: project.id });
  const withdrawn = await offerResources(ctx, { ...named, resources: ["a"] });
  await withdrawOffers(ctx, named);
  const { code } = await offerResources(ctx, { ...named, resources: ["a", prepaid.id] });

  const owners = [(await newTeam()).owner, (await newTeam()).owner];
  await expect(readOffer(owners[0], withdrawn)).rejects.toThrow("withdrawn");
  await expect(acceptOffer(ctx, { code })).rejects.toThrow("made the offer");
  await expect(acceptOffer(owners[0], { code })).rejects.toThrow("Install Bobbin first");
  const targets = [await install(owners[0]), await install(owners[1])];
  expect(await readOffer(owners[1], { code })).toMatchObject({
    resources: [{ name: "a" }, { name: "b" }],
  });
  const results = await Promise.allSettled(owners.map((owner) => acceptOffer(owner, { code })));
  expect(results.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);

  const winner = results.findIndex(({ status }) => status === "fulfilled");
  const { installation: target, api } = targets[winner];
  expect(provider.seen(/accept/)).toHaveLength(1);
  expect(provider.state.stores.map(({ installationId }) => installationId)).toEqual([
    target.id,
    target.id,
  ]);
  expect([
    (await listResources(ctx, {})).length,
    (await listResources(owners[winner], {})).length,
  ]).toEqual([0, 2]);
  expect(await db.variable.count({ where: { projectId: project.id } })).toBe(0);
  expect((await getBalances(owners[winner], { installation: target.id })).balances).toMatchObject([
    { currencyValueInCents: 500 },
  ]);
  expect((await api("POST", "/billing/invoices", invoiceFor(pro, ["20"]))).status).toBe(200);
});

test("if the answer to an accept is lost, only that team can finish it, on the plan that the provider named", async () => {
  const { ctx, installation, provider, provision, install, newTeam } = await startInstalled();
  const resources = [(await provision("pro")).id];
  const { code } = await offerResources(ctx, { installation: installation.id, resources });
  const [{ owner }, { owner: rival }] = [await newTeam(), await newTeam()];
  await install(owner);
  provider.faults.add("ignores-idempotency-key");
  provider.script(/verify/, {
    status: 200,
    body: { newBillingPlan: { id: "free", name: "Free", type: "subscription" } },
  });
  provider.script(/accept/, (_call, next) => next().then(() => Promise.reject()));
  await expect(acceptOffer(owner, { code })).rejects.toThrow("could not be reached");
  await expect(acceptOffer(rival, { code })).rejects.toThrow("Another team");
  expect(await acceptOffer(owner, { code })).toMatchObject({
    resources: [{ billingPlan: { id: "free" } }],
  });
});
