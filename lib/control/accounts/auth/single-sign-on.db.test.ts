import { once } from "node:events";
import { createServer } from "node:http";
import { OAuth2Issuer, OAuth2Service } from "oauth2-mock-server";
import { expect, onTestFinished, test } from "vitest";
import { randomLabel } from "@/lib/control/base/ids";
import { readAccessSettings } from "@/lib/host/access-settings";
import { startControlPlane } from "@/test/support/control-plane";
import { inviteMembers } from "../teams/invitations";
import { getUser } from "../teams/read-teams";
import { beginSso, finishSso } from "./single-sign-on";

const [BASIC, POST] = ["client_secret_basic", "client_secret_post"];
const CLIENT = { SELVEDGE_OIDC_CLIENT_ID: "selvedge", SELVEDGE_OIDC_CLIENT_SECRET: "secret" };
const INVALID_CLIENT = {
  status: 401,
  type: "application/json",
  body: '{"error":"invalid_client"}',
};

/** A provider that lists the ways of authenticating in `listed`, and holds this client to `registered`. */
async function startProvider({
  listed = [BASIC, POST],
  registered = BASIC,
  refusal = INVALID_CLIENT,
}) {
  const issuer = new OAuth2Issuer();
  await issuer.keys.generate("ES256");
  const service = new OAuth2Service(issuer, { wellKnownDocument: "/metadata" });
  const provider = { service, tried: [], claims: {}, userInfo: {} };
  const sub = randomLabel(8);
  service.on("beforeTokenSigning", ({ payload }) =>
    Object.assign(payload, { sub }, provider.claims),
  );
  service.on("beforeUserinfo", ({ body }) => Object.assign(body, { sub }, provider.userInfo));

  const server = createServer(async (request, response) => {
    if (request.url.startsWith("/.well-known/")) {
      const metadata = await (await fetch(`${issuer.url}/metadata`)).json();
      metadata.token_endpoint_auth_methods_supported = listed ?? undefined;
      metadata.id_token_signing_alg_values_supported = ["ES256"];
      return response.setHeader("content-type", "application/json").end(JSON.stringify(metadata));
    }
    if (request.url === "/token") {
      provider.tried.push(request.headers.authorization ? BASIC : POST);
      const { status, type, body, headers } = refusal;
      if (provider.tried.at(-1) !== registered)
        return response.writeHead(status, { "content-type": type, ...headers }).end(body);
    }
    service.requestHandler(request, response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  issuer.url = `http://127.0.0.1:${server.address().port}`;
  return Object.assign(provider, { url: issuer.url });
}

async function startSso(options = {}, env = {}) {
  const [plane, provider] = await Promise.all([startControlPlane(), startProvider(options)]);
  const { ctx, db } = plane;
  Object.assign(
    ctx.settings,
    readAccessSettings({ SELVEDGE_OIDC_ISSUER: provider.url, ...CLIENT, ...env }),
  );
  return {
    ctx,
    provider,
    email: (await getUser(ctx)).email,
    /** Goes to the provider and back, as a browser would, and gives the user who is then signed in. */
    async signOn({ signedIn = undefined, ...intent } = {}) {
      let step = await beginSso(ctx, intent, signedIn?.actor.userId);
      for (let visits = 0; step.attempt && visits < 3; visits++) {
        const { headers } = await fetch(step.url, { redirect: "manual" });
        const query = new URL(headers.get("location")).search;
        step = await finishSso(ctx, { sealed: step.attempt, query, signedIn });
      }
      return db.user.findUniqueOrThrow({ where: { id: step.userId } });
    },
  };
}

const challenge = { ...INVALID_CLIENT, headers: { "www-authenticate": 'Basic realm="id"' } };
const plain = { status: 401, type: "text/plain", body: "Unauthorized" };
test.each([
  ["Basic, where both are listed", {}, [BASIC]],
  ["Basic, where none is listed", { listed: null }, [BASIC]],
  ["posting, where both are listed", { registered: POST }, [BASIC, POST]],
  ["posting, and is challenged", { registered: POST, refusal: challenge }, [BASIC, POST]],
  ["posting, and is refused with no JSON", { registered: POST, refusal: plain }, [BASIC, POST]],
  ["posting, where only that is listed", { registered: POST, listed: [POST] }, [POST]],
])("with no setting, a client signs in that is registered for %s", async (_, options, tried) => {
  const { ctx, provider, signOn } = await startSso(options);
  expect((await signOn({ signedIn: ctx })).id).toBe(ctx.actor.userId);
  expect(provider.tried).toEqual(tried);
});

test("a way of authenticating that is set is the only one tried", async () => {
  const posting = await startSso(
    { registered: POST, listed: null },
    { SELVEDGE_OIDC_CLIENT_AUTH: POST },
  );
  await posting.signOn({ signedIn: posting.ctx });
  const basic = await startSso({ registered: POST }, { SELVEDGE_OIDC_CLIENT_AUTH: BASIC });
  await expect(basic.signOn({ signedIn: basic.ctx })).rejects.toThrow("failed");
  expect([posting.provider.tried, basic.provider.tried]).toEqual([[POST], [BASIC]]);

  const env = {
    SELVEDGE_OIDC_ISSUER: basic.provider.url,
    ...CLIENT,
    SELVEDGE_OIDC_CLIENT_AUTH: POST,
  };
  expect(() => readAccessSettings({ ...env, SELVEDGE_OIDC_CLIENT_AUTH: "jwt" })).toThrow("must be");
  expect(() => readAccessSettings({ ...env, SELVEDGE_OIDC_CLIENT_SECRET: "" })).toThrow("needs");
});

test("signing on verifies an address only when the provider vouches for that very one", async () => {
  const { ctx, provider, signOn } = await startSso();
  const email = `kim-${randomLabel(8)}@example.test`;
  const [{ url }] = await inviteMembers(ctx, { invitations: [{ email }] });
  const invitation = new URL(url).searchParams.get("secret");
  expect(await signOn({ invitation })).toMatchObject({ email, emailVerified: false });
  for (const claims of [
    { email },
    { email, email_verified: false },
    { email, email_verified: "false" },
    { email: `other-${email}`, email_verified: true },
    { email: email.replace("k", "\u212a"), email_verified: true },
  ]) {
    provider.claims = claims;
    expect((await signOn()).emailVerified, JSON.stringify(claims)).toBe(false);
  }
  provider.claims = { email: email.toUpperCase(), email_verified: true };
  expect((await signOn()).emailVerified).toBe(true);
});

test("the address may come from UserInfo, if that speaks of the same person", async () => {
  const { ctx, provider, email, signOn } = await startSso();
  provider.userInfo = { email, email_verified: true, sub: "someone else" };
  expect((await signOn({ signedIn: ctx })).emailVerified).toBe(false);
  provider.userInfo = { email, email_verified: "true" };
  expect((await signOn({ signedIn: ctx })).emailVerified).toBe(true);
});

test("a client that may not ask for addresses still signs people in", async () => {
  const { ctx, provider, signOn } = await startSso();
  const scopes = [];
  provider.service.on("beforeAuthorizeRedirect", ({ url }, { query }) => {
    scopes.push(query.scope);
    if (query.scope.includes("email")) url.search = `error=invalid_scope&state=${query.state}`;
  });
  expect((await signOn({ signedIn: ctx })).id).toBe(ctx.actor.userId);
  expect(scopes).toEqual(["openid profile email", "openid profile"]);
});
