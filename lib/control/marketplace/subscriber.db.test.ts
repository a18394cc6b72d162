import { expect, test } from "vitest";
import { deleteTeam } from "@/lib/control/accounts/teams/write-team";
import { startControlPlane } from "@/test/support/control-plane";
import { invoiceFor, startMarketplace } from "@/test/support/marketplace";
import { setCard } from "./billing/billing-account";
import { recordPayment } from "./billing/pay-invoice";
import { removeResource } from "./resources/remove-resource";

test("a team is deleted only once it owes nothing, and its providers are told by the system", async () => {
  // So that neither team below is the server's first.
  await startControlPlane();
  const { ctx, team: developer, provider, install, newTeam, settle } = await startMarketplace();
  const { owner, team } = await newTeam();
  const { api, provision } = await install(owner);
  const resource = await provision("pro", { name: "kept" });
  await setCard(owner, { card: "declines" });
  const { invoiceId } = (await api("POST", "/billing/invoices", invoiceFor(resource, ["5"]))).json;
  const remove = () => deleteTeam(owner, { team: team.id });

  await expect(deleteTeam(ctx, { team: developer.id })).rejects.toThrow(
    "Other teams have installed",
  );
  await expect(remove()).rejects.toThrow("such as kept");
  await removeResource(owner, { resource: resource.id });
  await expect(remove()).rejects.toThrow("INV-0001 is still open");
  await recordPayment(owner, { invoice: invoiceId });
  provider.script(/DELETE/, { status: 204 });
  await remove();
  await settle();
  expect(provider.seen(/DELETE/).at(-1).headers["x-vercel-auth"]).toBe("system");
  expect(provider.events(/removed/)).toMatchObject([{ payload: { team: { id: team.id } } }]);
  expect((await api("GET", "")).status).toBe(401);

  await install();
  await deleteTeam(ctx, { team: developer.id });
  expect(provider.state.installations).toHaveLength(1);
});
