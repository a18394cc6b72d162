/**
 * What each route and server action needs before a valid call can succeed. The first line whose pattern matches
 * its key makes that, anew for each call, and gives members of the input by name. These names are special:
 *
 * - `extra`: members that the schema does not require.
 * - `body`: the whole body of a route, where that is a list or a Blob.
 * - `who`, `bearer`: the person who calls, or the provider's token, if not the world's own.
 * - `settings`, `services`: what the server has for this call only.
 */

import { hashPassword } from "better-auth/crypto";
import { OAuth2Server } from "oauth2-mock-server";
import { onTestFinished } from "vitest";
import { manifest } from "@/examples/provider/manifest";
import { sizePrefix } from "@/lib/cli/deploy/local-file";
import { storePassword } from "@/lib/control/accounts/auth/accounts";
import { beginRecovery } from "@/lib/control/accounts/auth/recovery";
import { writeTicket } from "@/lib/control/accounts/auth/recovery-ticket";
import { mailEmailCode } from "@/lib/control/accounts/auth/verify-email";
import { inviteMembers } from "@/lib/control/accounts/teams/invitations";
import { getUser } from "@/lib/control/accounts/teams/read-teams";
import { createToken } from "@/lib/control/accounts/tokens/manage-tokens";
import { hashSecret, newSecret, randomLabel } from "@/lib/control/base/ids";
import { pullEnvironment } from "@/lib/control/cdn/apps/app-environment";
import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { uploadCertificate } from "@/lib/control/cdn/certificates/write-certificates";
import { addDomain } from "@/lib/control/cdn/domains/write-domains";
import { editFirewall, putFirewall } from "@/lib/control/cdn/firewall/edit-firewall";
import { addBypass } from "@/lib/control/cdn/firewall/system-bypass";
import { saveRedirect } from "@/lib/control/cdn/redirects/edit-redirects";
import { addRule } from "@/lib/control/cdn/rules/edit-rules";
import { addVariables } from "@/lib/control/cdn/variables/write-variables";
import { createWebhook, testWebhook } from "@/lib/control/cdn/webhooks/write-webhooks";
import { buyCredit } from "@/lib/control/marketplace/billing/buy-credit";
import { pseudonym } from "@/lib/control/marketplace/identity/tokens";
import { uninstallIntegration } from "@/lib/control/marketplace/installations/uninstall";
import { registerIntegration } from "@/lib/control/marketplace/integrations/write-integrations";
import { connectProject } from "@/lib/control/marketplace/resources/connections";
import { openProvider } from "@/lib/control/marketplace/sso/open-provider";
import { offerResources } from "@/lib/control/marketplace/transfers/offer-resources";
import { deploy } from "../support/deploying";
import { pathRule } from "../support/firewall";
import { startMailbox } from "../support/mailbox";
import { invoiceFor } from "../support/marketplace";
import { cacheClient } from "../support/runtime-cache";
import { scratchFolder } from "../support/scratch";
import { signCertificate } from "../support/sign-certificate";

const PASSWORD = "the present password";
const passwordHash = await hashPassword(PASSWORD);

const KEY_PAIR = signCertificate(["walk.example.test"]);

const newEmail = () => `${randomLabel(8)}@example.test`;
const queryOf = (url) => Object.fromEntries(new URL(url).searchParams);

/** Someone with a password, whose account may change without harm to the world. */
async function newAccount({ db, newUser }) {
  const who = await newUser("Guest");
  await storePassword(db, who.actor.userId, passwordHash);
  return { who, email: (await getUser(who)).email };
}

async function invite({ ctx }, email) {
  const [{ id, url }] = await inviteMembers(ctx, { invitations: [{ email, role: "VIEWER" }] });
  return { id, secret: queryOf(url).secret };
}

async function newTicket() {
  const dataFolder = scratchFolder();
  return { ticket: await writeTicket(dataFolder), settings: { dataFolder } };
}

const withSettings = (ctx, settings) => ({ ...ctx, settings: { ...ctx.settings, ...settings } });

async function newMailbox() {
  const mailbox = await startMailbox();
  onTestFinished(mailbox.stop);
  return mailbox;
}

/** Another team that has installed the provider, and has no resources. */
async function newCustomer({ db, integration, newTeam, install }) {
  await db.integration.update({ where: { id: integration.id }, data: { listed: true } });
  const { owner, team } = await newTeam();
  const { installation, token } = await install(owner);
  return { who: owner, team: team.id, installation: installation.id, bearer: token };
}

const ACCOUNTS = [
  [
    /~\/session|changePassword/,
    async (world, { credential }) => ({
      ...(await newAccount(world)),
      [credential === "session" ? "currentPassword" : "password"]: PASSWORD,
    }),
  ],
  [/~\/recovery/, async (world) => ({ ...(await newAccount(world)), ...(await newTicket()) })],
  [
    /recoverAccount/,
    async (world) => {
      const [{ email }, { ticket, settings }] = [await newAccount(world), await newTicket()];
      const { url } = await beginRecovery(withSettings(world.ctx, settings), { ticket, email });
      return queryOf(url);
    },
  ],
  [
    /completeSetup/,
    async ({ db, newUser }) => {
      const [{ actor }, secret] = [await newUser("First"), newSecret()];
      await db.setupLink.create({ data: { userId: actor.userId, tokenHash: hashSecret(secret) } });
      return { secret, email: newEmail() };
    },
  ],
  [
    /email-code/,
    async ({ newUser }) => ({
      who: await newUser("Guest"),
      settings: { mail: (await newMailbox()).mail },
    }),
  ],
  [
    /confirmEmail/,
    async ({ newUser }) => {
      const [who, { mail, letters }] = [await newUser("Guest"), await newMailbox()];
      await mailEmailCode(withSettings(who, { mail }));
      return { who, code: /^[a-z\d]{12}(?=\r$)/m.exec(letters[0].text)[0] };
    },
  ],
  [
    /beginSso/,
    async () => {
      const server = new OAuth2Server();
      await server.start(0, "127.0.0.1");
      onTestFinished(() => server.stop());
      server.issuer.url = `http://127.0.0.1:${server.address().port}`;
      return { settings: { oidc: { issuer: server.issuer.url, clientId: "a", name: "A" } } };
    },
  ],
  [/signUp|invites\/|revokeInvitation/, (world) => invite(world, newEmail())],
  [
    /invitations\/accept|acceptInvitation/,
    async (world) => {
      const { who, email } = await newAccount(world);
      return { who, ...(await invite(world, email)) };
    },
  ],
  [
    /^DELETE ~\/tokens|revokeToken/,
    async ({ newUser }) => {
      const who = await newUser("Guest");
      return { who, id: (await createToken(who, { name: "Spare" })).token.id };
    },
  ],
  [
    /^DELETE ~?\/teams\/\{team\}$/,
    async ({ newTeam }) => {
      const { owner, team } = await newTeam();
      return { who: owner, team: team.id };
    },
  ],
];

const CDN = [
  [
    /^\w+ ~?\/webhooks/,
    async ({ ctx, db, team, origin: { url } }) => {
      await db.webhookEndpoint.deleteMany({ where: { teamId: team.id } });
      const { id } = await createWebhook(ctx, { url, events: ["alerts.triggered"] });
      const delivery = (await testWebhook(ctx, { id })).id;
      return { id, url, delivery, events: ["alerts.triggered"] };
    },
  ],
  [/metrics\/v1/, async ({ project }) => ({ projectIds: [project.id] })],
  [
    /firewall|blockAddress/i,
    async ({ ctx, project }, { key }) => {
      const [scope, ip] = [{ project: project.id }, "203.0.113.7"];
      const value = pathRule("Walk", "/firewall");
      await putFirewall(ctx, { ...scope, firewallEnabled: true });
      await addBypass(ctx, { ...scope, sourceIp: ip });
      const staged = await editFirewall(ctx, { ...scope, action: "rules.insert", value });
      const extra = key === "DELETE /security/firewall/bypass" ? { sourceIp: ip } : {};
      return { id: staged.value.version.id, version: "draft", value, ip, sourceIp: ip, extra };
    },
  ],
  [
    /^(POST|PATCH) \/certs|certificates\/retry/,
    async ({ ctx, db, project }) => {
      // No job runs here, so the name has its certificate already. acme.db.test.ts has a real CA.
      const name = `${randomLabel(8)}.example.test`;
      await addDomain(ctx, { project: project.id, name });
      const { id } = (await uploadCertificate(ctx, KEY_PAIR)).value;
      await db.certificate.update({ where: { id }, data: { source: "acme", names: [name] } });
      const settings = { acme: { directory: "https://127.0.0.1/unused" } };
      return { name, domains: [name], op: "startOrder", extra: { domains: [name] }, settings };
    },
  ],
  [
    /\/certs|Certificate/,
    async ({ ctx }) => ({ ...KEY_PAIR, id: (await uploadCertificate(ctx, KEY_PAIR)).value.id }),
  ],
  [
    /cluster\/|removeNode/,
    async () => {
      // Stand-ins, with one edge that is long gone. test/system/cluster.test.ts has real ones.
      const cluster = { id: "walk", refresh() {}, roster: () => ({ controlUrls: [] }) };
      const edge = { id: "gone", name: "gone", regions: ["iad1"], heardAtMs: 0 };
      return { node: edge.id, services: { cluster, edges: { list: () => [edge] } } };
    },
  ],
  [/\/files$/, async () => ({ body: new Blob([sizePrefix(1), "a"]) })],
  [
    /^DELETE .*deployments\/|deleteDeployment/,
    async (world) => ({ deployment: (await deploy(world, { environment: "preview" })).id }),
  ],
  [/rollback/i, (world) => deploy(world).then(() => ({}))],
  [/requests\/\{id\}/, async ({ get }) => ({ id: (await get("/")).headers["x-vercel-id"] })],
  [
    /runtime-cache\/entry|RuntimeEntry/,
    async ({ ctx, project, edgePort }) => {
      const { env } = await pullEnvironment(ctx, { project: project.id, environment: "preview" });
      await cacheClient(edgePort, env.SELVEDGE_APP_TOKEN).set("key", 1);
      return { key: "key", environment: "preview" };
    },
  ],
  [
    /redirects\/import|^PUT \/bulk-redirects|saveRedirect/,
    async (_, { key }) => {
      const redirect = { source: `/${randomLabel(8)}`, destination: "/b" };
      if (key.startsWith("PUT")) return { extra: { redirects: [redirect] } };
      return { redirect, body: new Blob([`source,destination\n${redirect.source},/b`]) };
    },
  ],
  [
    /routes|Rule|changeVersion/,
    async ({ ctx, project }) => {
      const route = { name: randomLabel(8), route: { src: "/a", dest: "/b" } };
      const { value } = await addRule(ctx, { project: project.id, route });
      return { routeId: value.route.id, routeIds: [value.route.id], id: value.version.id };
    },
  ],
  [
    /redirects|Redirect/,
    async ({ ctx, project }) => {
      const redirect = { source: `/${randomLabel(8)}`, destination: "/b" };
      const { value } = await saveRedirect(ctx, { project: project.id, redirect });
      return { id: value.version.id, redirect, redirects: [redirect.source] };
    },
  ],
  [
    /\/env|Variable/,
    async ({ ctx, project }) => {
      const variables = [{ key: `A${randomLabel(8)}`, value: "1", target: ["preview"] }];
      const { value } = await addVariables(ctx, { project: project.id, variables });
      return { id: value[0].id, key: `B${randomLabel(8)}` };
    },
  ],
  [
    /\{purge\}/,
    async ({ ctx, project }) => {
      const order = { project: project.id, mode: "delete", selector: "all" };
      return { purge: (await purgeCache(ctx, order)).value.id };
    },
  ],
  [
    /^POST .*(domains|alias)$|addDomain/,
    async () => {
      const name = `${randomLabel(8)}.example.test`;
      return { name, domain: name };
    },
  ],
  [
    /domains\/|(update|remove)Domain/,
    async ({ ctx, project }) => {
      const name = `${randomLabel(8)}.example.test`;
      await addDomain(ctx, { project: project.id, name });
      return { name };
    },
  ],
];

const MARKETPLACE = [
  [
    /^DELETE ~\/integrations\/\{integration\}$|deleteIntegration|removeProduct/,
    async ({ ctx, provider }) => {
      const { products, ...fields } = manifest(provider.url, `spare-${randomLabel(8)}`);
      const two = [products[0], { ...products[0], slug: "second" }];
      return { integration: (await registerIntegration(ctx, { ...fields, products: two })).id };
    },
  ],
  [
    /webhooks\//,
    async ({ db, integration: { id: integrationId } }) => ({
      webhook: (await db.webhook.findFirstOrThrow({ where: { integrationId } })).id,
    }),
  ],
  [/^DELETE ~\/installations\/\{installation\}$|uninstall/, newCustomer],
  [
    /billing\/finalize/,
    async (world) => {
      const customer = await newCustomer(world);
      world.provider.script(/^DELETE/, { status: 200, body: { finalized: false } });
      await uninstallIntegration(customer.who, { installation: customer.installation });
      return customer;
    },
  ],
  [
    /~\/offers\//,
    async (world) => {
      const resources = [(await world.provision()).id];
      const installation = world.installation.id;
      const { code } = await offerResources(world.ctx, { installation, resources });
      const { who, team } = await newCustomer(world);
      return { who, team, code };
    },
  ],
  [
    /~\/installations\/\{installation\}\/plans/,
    async ({ db, integration: { id } }) => {
      await db.integration.update({ where: { id }, data: { installationBilling: true } });
    },
  ],
  [
    /\/credit$|cancelPurchase/,
    async ({ ctx, installation, provider, provision }) => {
      const order = { installation: installation.id, resource: (await provision("prepaid")).id };
      provider.script(/billing\/provision/, { status: 500, body: "Out of disk" });
      return { invoice: (await buyCredit(ctx, { ...order, amount: "10" })).invoiceId };
    },
  ],
  [/invoices\/\{invoice\}\/actions/, async () => ({ total: "0.01" })],
  [/\/repl$/, async () => ({ input: "KEYS" })],
  [
    /connections\/\{connection\}/,
    async ({ ctx, db, project, provision }) => {
      const { id } = await provision();
      await connectProject(ctx, {
        resource: id,
        project: project.id,
        prefix: `A${randomLabel(8)}_`,
      });
      const connection = await db.connection.findFirstOrThrow({ where: { resourceId: id } });
      return { resource: id, connection: connection.id };
    },
  ],
  [
    /credentials\/revoke/,
    async ({ api, integration: { clientSecret } }) => {
      const { json } = await api("POST", "/credentials/rotate", { client_secret: clientSecret });
      return { extra: { token: json.access_token } };
    },
  ],
  [
    /member\/\{member\}/,
    async ({ ctx, integration }) => ({ member: pseudonym(integration.id, ctx.actor.userId) }),
  ],
  [
    /sso\/token/,
    async ({ ctx, installation }) => {
      const { url } = await openProvider(ctx, { installation: installation.id });
      return { extra: { code: queryOf(url).code } };
    },
  ],
  [
    /oauth\/access_token/,
    async ({ integration, installation }) => ({
      grant_type: "client_credentials",
      extra: {
        client_id: integration.id,
        client_secret: integration.clientSecret,
        installation_id: installation.id,
      },
    }),
  ],
  [
    /purchases|threshold/i,
    async ({ provision }, { key }) => {
      const { id, partnerId } = await provision("prepaid");
      const threshold = {
        billingPlanId: "prepaid",
        minimumAmountInCents: 500,
        purchaseAmountInCents: 1000,
        maximumAmountPerPeriodInCents: 5000,
      };
      const body = key.endsWith("/batch") && [{ ...threshold, resourceId: partnerId }];
      return { ...threshold, resource: id, extra: { resource: id }, body };
    },
  ],
  [
    /^POST .*billing\/invoices$/,
    async ({ provision }) => ({ extra: invoiceFor(await provision("pro"), ["1.00"]) }),
  ],
  [
    /experimentation/,
    async ({ db, api, resource: { id, partnerId } }) => {
      const protocolSettings = { experimentation: { edgeConfigSyncingEnabled: true } };
      await db.resource.update({ where: { id }, data: { protocolSettings } });
      const items = [{ id: "flag", slug: "flag", origin: "here" }];
      await api("POST", `/resources/${partnerId}/experimentation/items`, { items });
      return { item: "flag" };
    },
  ],
  [
    /^DELETE .*(resources|stores\/integration)\/\{resource\}$/,
    async ({ provision }, { caller }) => {
      const { id, partnerId } = await provision();
      return { resource: caller === "installation" ? partnerId : id };
    },
  ],
];

export const STOCK = [...ACCOUNTS, ...CDN, ...MARKETPLACE];
