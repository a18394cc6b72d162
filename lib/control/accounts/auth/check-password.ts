import { hashPassword, verifyPassword } from "better-auth/crypto";
import { isSelvedgeError, SelvedgeError } from "@/lib/protocol/errors";
import { limitGuesses, PASSWORD_PROVIDER, type Visitor } from "./accounts";
import { accountsNamed } from "./address-claims";

/** Each costs a hash. Any further account with the address signs in by its user name. */
const MOST_ACCOUNTS_TRIED = 5;

const wrong = () => new SelvedgeError("forbidden", "The email address or the password is wrong.");

/**
 * The account that an address or a user name and a password sign in to. Guesses count against the stored
 * password and not the name, so a new password lifts the lock in every process, and for that account alone.
 */
export async function checkPassword({ db, address }: Visitor, name: string, password: string) {
  const users = (await accountsNamed(db, name)).slice(0, MOST_ACCOUNTS_TRIED);
  const logins = await db.account.findMany({
    where: { userId: { in: users.map(({ id }) => id) }, providerId: PASSWORD_PROVIDER },
  });
  if (logins.length === 0) {
    // It takes as long and is limited alike, so that neither tells which accounts exist.
    await limitGuesses({ account: `unknown ${name}`, address }, async () => {
      await hashPassword(password);
      throw wrong();
    });
  }
  let refusal = wrong();
  for (const user of users) {
    const { id, password: hash } = logins.find(({ userId }) => userId === user.id) ?? {};
    if (!id || !hash) continue;
    try {
      return await limitGuesses({ account: id, address }, async () => {
        if (!(await verifyPassword({ hash, password }))) throw wrong();
        return user;
      });
    } catch (error) {
      if (!isSelvedgeError(error)) throw error;
      if (error.code === "rate_limited") refusal = error;
    }
  }
  throw refusal;
}
