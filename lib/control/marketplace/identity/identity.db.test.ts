import { createRemoteJWKSet, decodeProtectedHeader, jwtVerify } from "jose";
import { expect, test } from "vitest";
import { changeRole, removeMember } from "@/lib/control/accounts/teams/change-members";
import { startInstalled, startMarketplace } from "@/test/support/marketplace";
import { updateInstallation } from "../installations/update-installation";
import { rotateClientSecret, updateIntegration } from "../integrations/write-integrations";
import { listCalls } from "../log/read-calls";
import { listProductPlans } from "../resources/read-plans";
import { openProvider } from "../sso/open-provider";
import { rotateSigningKey } from "./signing-keys";

const bearer = ({ headers }) => headers.authorization.slice(7);

async function verify({ url, integration }, token, issuer = url) {
  const { jwks_uri } = await (await fetch(`${url}/.well-known/openid-configuration`)).json();
  return (
    await jwtVerify(token, createRemoteJWKSet(new URL(jwks_uri)), {
      issuer,
      audience: integration.id,
    })
  ).payload;
}

async function post(url, fields, headers = {}) {
  const response = await fetch(url, { method: "POST", body: new URLSearchParams(fields), headers });
  return { status: response.status, ...(await response.json()) };
}

test("user and system tokens carry the contract's claims, on the real clock, under the integration's issuer", async () => {
  const market = await startMarketplace();
  const { ctx, integration, provider } = market;
  await market.advance(7_200_000);
  await listProductPlans(ctx, { integration: integration.id, product: "kv" });
  const { installation } = await market.install();
  const [plans, upsert] = provider.seen(/./);
  const system = await verify(market, bearer(plans));
  const account = system.account_id;
  expect(system).toEqual({
    iss: market.url,
    aud: integration.id,
    sub: `account:${account}`,
    account_id: expect.stringMatching(/^[0-9a-f]+$/),
    installation_id: null,
    type: "access_token",
    iat: expect.toSatisfy((iat) => iat <= Date.now() / 1000),
    exp: system.iat + 3600,
  });
  const user = await verify(market, bearer(upsert));
  expect(user).toMatchObject({
    sub: `account:${account}:user:${user.user_id}`,
    installation_id: installation.id,
    user_role: "ADMIN",
    user_email: upsert.json.account.contact.email,
    user_email_verified: false,
  });
  expect(
    [plans, upsert].map(({ headers }) => [headers["x-vercel-auth"], "idempotency-key" in headers]),
  ).toEqual([
    ["system", false],
    ["user", true],
  ]);

  const issuer = "https://issuer.example.test";
  await updateIntegration(ctx, { integration: integration.id, issuer });
  await expect(
    listProductPlans(ctx, { integration: integration.id, product: "kv" }),
  ).rejects.toThrow('"iss"');
  expect(await verify(market, bearer(provider.seen(/./).at(-1)), issuer)).toMatchObject({
    iss: issuer,
  });
});

test("after a rotation a provider's cached keys still work, and so do tokens in flight", async () => {
  const market = await startInstalled();
  const { db, provider } = market;
  await expect(rotateSigningKey((await market.newTeam()).owner, {})).rejects.toThrow(
    "only the first",
  );
  const first = await db.team.findFirst({ orderBy: { createdAt: "asc" } });
  const operator = await market.newUser("Operator");
  await db.member.create({
    data: { teamId: first.id, userId: operator.actor.userId, role: "OWNER" },
  });
  const { kid } = await rotateSigningKey(operator, {});
  await market.provision();
  const tokens = [provider.seen(/./)[0], provider.seen(/./).at(-1)].map(bearer);
  expect(tokens.map((token) => decodeProtectedHeader(token).kid === kid)).toEqual([false, true]);
  await verify(market, tokens[0]);
  expect(await (await fetch(`${market.url}/.well-known/jwks`)).text()).not.toMatch(/"[dpq]":/);
});

test("a sign-in code works once, for its own integration, and gives the member's present role", async () => {
  const market = await startInstalled();
  const { ctx, db, url, api, installation, integration, newMember } = market;
  const member = await newMember("BILLING");
  const { userId } = member.actor;
  const open = async (context = {}) =>
    Object.fromEntries(
      new URL((await openProvider(member, { installation: installation.id, ...context })).url)
        .searchParams,
    );
  const exchange = (fields) =>
    post(`${url}/v1/integrations/sso/token`, {
      client_id: integration.id,
      client_secret: integration.clientSecret,
      ...fields,
    });

  const { code, state, ...context } = await open({
    path: "support",
    resource_id: "r 1",
    mode: "x",
    other: "y",
  });
  expect(context).toEqual({ mode: "sso", path: "support", support: "true", resource_id: "r 1" });
  expect((await exchange({ code, client_secret: "wrong" })).status).toBe(403);
  expect((await exchange({ code, state: "wrong" })).status).toBe(400);
  const answers = await Promise.all([exchange({ code, state }), exchange({ code })]);
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 400]);
  const { id_token, refresh_token } = answers.find(({ status }) => status === 200);
  const claims = await verify(market, id_token);
  expect(claims).toMatchObject({
    type: "id_token",
    user_role: "USER",
    installation_id: installation.id,
  });
  expect((await api("GET", `/member/${claims.user_id}`)).json).toMatchObject({
    id: claims.user_id,
    role: "USER",
  });

  const late = await open();
  await db.grant.updateMany({ where: { userId, kind: "code" }, data: { expiresAt: new Date() } });
  expect((await exchange(late)).status).toBe(400);
  const refresh = (token) => exchange({ grant_type: "refresh_token", refresh_token: token });
  await changeRole(ctx, { userId, role: "MEMBER" });
  const renewed = await refresh(refresh_token);
  expect(await verify(market, renewed.id_token)).toMatchObject({ user_role: "ADMIN" });
  expect((await refresh(refresh_token)).status).toBe(400);
  await removeMember(ctx, { userId });
  expect((await refresh(renewed.refresh_token)).status).toBe(403);
  expect((await api("GET", `/member/${claims.user_id}`)).status).toBe(404);
  await expect(open()).rejects.toMatchObject({ code: "forbidden" });
  expect(JSON.stringify(await listCalls(ctx, { integration: integration.id }))).not.toMatch(
    /slv_|eyJ/,
  );
});

test("an installation's token opens that installation alone, while it is enabled and unexpired", async () => {
  const { ctx, db, url, api, installation, integration, newTeam, install } = await startInstalled();
  const other = await install((await newTeam()).owner);
  const codeWith = async (token) =>
    (await api("GET", "/account", undefined, { authorization: `Bearer ${token}` })).json.error
      ?.code;
  expect([await codeWith(other.token), await codeWith("nonsense"), await codeWith("")]).toEqual([
    "forbidden",
    "unauthorized",
    "unauthorized",
  ]);

  const fields = { grant_type: "client_credentials", installation_id: installation.id };
  const client = { client_id: integration.id, client_secret: integration.clientSecret };
  const basic = (secret) => ({ authorization: `Basic ${btoa(`${integration.id}:${secret}`)}` });
  const grant = (extra, headers) =>
    post(`${url}/v2/oauth/access_token`, { ...fields, ...extra }, headers);
  const granted = await grant({}, basic(client.client_secret));
  expect(granted).toMatchObject({
    token_type: "Bearer",
    expires_in: 3600,
    installation_id: installation.id,
    team_id: installation.teamId,
  });
  expect(await codeWith(granted.access_token)).toBeUndefined();
  for (const [extra, headers, status, error] of [
    [{}, basic("wrong"), 401, "invalid_client"],
    [{ ...client, client_secret: "wrong" }, {}, 400, "invalid_client"],
    [client, basic(client.client_secret), 400, "invalid_request"],
    [{ ...client, installation_id: "" }, {}, 400, "invalid_request"],
    [{ ...client, grant_type: "password" }, {}, 400, "unsupported_grant_type"],
    [{ ...client, scope: "all" }, {}, 400, "invalid_scope"],
    [{ ...client, installation_id: "icfg_none" }, {}, 400, "invalid_grant"],
  ])
    expect(await grant(extra, headers)).toMatchObject({ status, error });

  await updateInstallation(ctx, { installation: installation.id, disabled: true });
  expect([await codeWith(granted.access_token), (await grant(client)).error]).toEqual([
    "integration_configuration_disabled",
    "invalid_grant",
  ]);
  await updateInstallation(ctx, { installation: installation.id, disabled: false });

  await updateIntegration(ctx, { integration: integration.id, shortLivedTokens: true });
  expect((await api("GET", "")).status).toBe(200);
  const withinTheHour = {
    installationId: installation.id,
    expiresAt: { lte: new Date(Date.now() + 3_600_000) },
  };
  await db.installationToken.updateMany({ where: withinTheHour, data: { expiresAt: new Date() } });
  expect((await api("GET", "")).json.error.message).toContain("expired");
  await rotateClientSecret(ctx, { integration: integration.id });
  expect((await grant(client)).error).toBe("invalid_client");
});
