import { newId } from "@/lib/control/base/ids";
import { isSuccess } from "@/lib/control/cdn/deliveries/send";
import { CALLS, type Call } from "../client/calls";
import { activeKey, newKeyPair } from "../identity/signing-keys";
import { type Caller, signToken, TOKEN_SECONDS } from "../identity/tokens";
import { upsertCall } from "../installations/install";
import { noteLeftover, type Provisioned, provisionCall } from "./check-resource";
import { type CheckRun, skipped, type Verdict, verdict } from "./check-run";

const section = "Tokens";

/** A key pair that no provider should trust. It is kept, because it is slow to make. */
let unpublishedKeys: ReturnType<typeof newKeyPair> | undefined;

function judgeRefusal(status: number, expected = [401, 403]): Verdict {
  if (status === 405) return skipped("The provider does not answer this call.");
  return verdict({
    fail: [isSuccess(status) && `It accepted the token, and answered ${status}.`],
    warn: [
      !isSuccess(status) &&
        !expected.includes(status) &&
        `It answered ${status}, where 403 is expected.`,
    ],
  });
}

function unsigned(token: string): string {
  const header = Buffer.from(JSON.stringify({ alg: "none", typ: "JWT" })).toString("base64url");
  return `${header}.${token.split(".")[1]}.`;
}

/** The calls that change something, each of which must verify its token for itself. */
async function guardedCalls(run: CheckRun, made?: Provisioned): Promise<Call<unknown>[]> {
  const { id } = run.installation;
  const ofResource = made && [
    provisionCall(run, made, made.plan),
    CALLS.updateResource(id, made.resource.id, { name: made.resource.name }),
    CALLS.deleteResource(id, made.resource.id),
  ];
  const upsert = await upsertCall(run.services, run.installation, run.sandbox.token);
  return [upsert, ...(ofResource ?? []), CALLS.deleteInstallation(id)];
}

/**
 * Sends tokens that differ from a good one in one way each. They name only the check's own
 * installation, and come last, since a provider that accepts one may delete it.
 */
export async function checkTokens(run: CheckRun, made?: Provisioned): Promise<void> {
  const { services, system, user, installation } = run;
  unpublishedKeys ??= newKeyPair();
  const key = { kid: (await activeKey(services)).kid, ...(await unpublishedKeys) };
  const now = Math.floor(Date.now() / 1000);
  const expiry = { iat: now - 2 * TOKEN_SECONDS, exp: now - TOKEN_SECONDS };
  const sign = (options?: Parameters<typeof signToken>[2], caller: Caller = system) =>
    signToken(services, caller, options);
  const flaws = [
    ["expired", "an expired token", await sign({ claims: expiry })],
    ["signature", "a token signed with another key", await sign({ key })],
    ["unsigned", "a token with no signature", unsigned(await sign())],
    ["audience", "a token for another integration", await sign({ claims: { aud: newId("oac") } })],
    ["issuer", "a token from another issuer", await sign({ claims: { iss: "https://a.invalid" } })],
  ] as const;
  for (const [flaw, what, token] of flaws) {
    await run.step({
      rule: `token.${flaw}`,
      section,
      title: `Refuses ${what}`,
      note: `bad token: ${flaw}`,
      call: CALLS.getInstallation(installation.id),
      token,
      judge: judgeRefusal,
    });
  }
  if (made) {
    await run.step({
      rule: "token.installation",
      section,
      title: "Keeps a resource from another installation's token",
      note: "bad token: installation",
      call: CALLS.getResource(installation.id, made.resource.id),
      token: await sign({}, { ...system, teamId: newId("team"), installationId: newId("icfg") }),
      judge: (status) => judgeRefusal(status, [401, 403, 404]),
    });
  }
  const forged = await sign({ key }, user);
  for (const call of await guardedCalls(run, made)) {
    const result = await run.step({
      rule: "token.every-call",
      section,
      title: `Verifies the signature on "${call.name}"`,
      note: "bad token: signature",
      call,
      token: forged,
      judge: judgeRefusal,
    });
    if (call.method === "POST") noteLeftover(run, result);
    if (call.method === "DELETE" && result?.ok) run.mayHaveForgotten = true;
  }
}
