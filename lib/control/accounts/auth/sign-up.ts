import { hashPassword } from "better-auth/crypto";
import { z } from "zod";
import { isUniqueViolation } from "@/lib/control/base/db/client";
import { newId } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { displayName } from "@/lib/control/base/schemas";
import { SelvedgeError } from "@/lib/protocol/errors";
import { findInvitation, joinTeam, type OpenInvitation } from "./accept-invitation";
import {
  contextOf,
  type Entry,
  freeUsername,
  newPassword,
  PASSWORD_PROVIDER,
  type Visitor,
} from "./accounts";

const signUpInput = z.object({
  secret: z.string(),
  name: displayName("your name"),
  password: newPassword,
});

interface Login {
  providerId: string;
  accountId?: string;
  password?: string;
}

/** Makes the account that an invitation is addressed to, as a member of its team. There is no other way to get one. */
export async function admit(
  visitor: Visitor,
  invitation: OpenInvitation,
  name: string,
  login: Login,
): Promise<Entry> {
  const { email, team } = invitation;
  const id = newId("usr");
  await visitor.db
    .$transaction(async (tx) => {
      const accounts = { create: { id: newId("acc"), accountId: id, ...login } };
      const username = await freeUsername(tx, email, id);
      await tx.user.create({ data: { id, name, email, username, accounts } });
      await joinTeam(tx, contextOf(visitor, { id, name }), invitation);
    })
    .catch((error: unknown) => {
      throw isUniqueViolation(error)
        ? new SelvedgeError(
            "conflict",
            `${email} has an account. Sign in to accept the invitation.`,
          )
        : error;
    });
  return { userId: id, path: `/dashboard/${team.slug}` };
}

export async function signUp(visitor: Visitor, raw: unknown) {
  const { secret, name, password } = parseInput(signUpInput, raw);
  const invitation = await findInvitation(visitor, secret);
  const login = { providerId: PASSWORD_PROVIDER, password: await hashPassword(password) };
  return admit(visitor, invitation, name, login);
}
