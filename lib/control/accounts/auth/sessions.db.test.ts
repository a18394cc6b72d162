import { createHmac } from "node:crypto";
import { expect, test } from "vitest";
import { newId } from "@/lib/control/base/ids";
import { startControlPlane } from "@/test/support/control-plane";
import { cookiePrefix, sessionActor, signOut } from "./sessions";

test("over HTTPS an earlier release's session lasts, and a new one cannot be planted under its name", async () => {
  const { ctx, db, newUser } = await startControlPlane();
  const services = { ...ctx, settings: { ...ctx.settings, url: "https://cdn.example.test" } };
  const { authSecret } = ctx.settings;
  const name = `${cookiePrefix(services.settings)}.session_token`;
  const formerName = name.replace(/^__Host-/, "__Secure-");
  async function session(secret) {
    const [token, { actor }] = [newId("ses"), await newUser("Member")];
    const expiresAt = new Date(Date.now() + 86_400_000);
    await db.session.create({ data: { id: token, token, userId: actor.userId, expiresAt } });
    const signature = createHmac("sha256", secret).update(token).digest("base64");
    return {
      token,
      expiresAt,
      userId: actor.userId,
      value: encodeURIComponent(`${token}.${signature}`),
    };
  }
  const who = async (cookie) => (await sessionActor(services, new Headers({ cookie })))?.userId;
  const [former, current] = [await session(authSecret), await session(`${authSecret}.host`)];

  expect(await who(`${formerName}=${former.value}`)).toBe(former.userId);
  expect(await db.session.findUnique({ where: { id: former.token } })).toMatchObject({
    expiresAt: former.expiresAt,
  });
  expect(await who(`${formerName}=${former.value}; ${name}=${current.value}`)).toBe(current.userId);
  for (const planted of [formerName, name.replace("__Host-", "")])
    expect(await who(`${planted}=${current.value}`)).toBeUndefined();
  await signOut(services, new Headers({ cookie: `${formerName}=${former.value}` }));
  expect(await who(`${formerName}=${former.value}`)).toBeUndefined();
});
