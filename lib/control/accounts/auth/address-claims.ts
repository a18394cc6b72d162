/**
 * Anyone may make a team, invite any address and open the link, and with no mail server nothing tells them from
 * the address's owner. So coming first does not make an address one's own: accounts may share it until one has a
 * stronger claim. A team is joined by its link alone, so each account stays in the teams whose links it was given.
 */
import type { Transaction } from "@/lib/control/base/db/client";
import type { User } from "@/lib/control/base/db/generated/client";
import { hashSecret } from "@/lib/control/base/ids";
import { firstTeamId } from "../teams/access";

/** `vouched` is the word of the first team, which runs the server. */
const CLAIM = { none: 0, vouched: 1, verified: 2 };

const strength = (isVerified: boolean, isVouched: boolean) =>
  isVerified ? CLAIM.verified : isVouched ? CLAIM.vouched : CLAIM.none;

/** The accounts that have an address, by the strength of their claim and then by age. */
async function claimants(tx: Transaction, email: string) {
  const users = await tx.user.findMany({
    where: { email },
    include: { memberships: { where: { teamId: (await firstTeamId(tx)) ?? "" } } },
    orderBy: { createdAt: "asc" },
  });
  return users
    .map(({ memberships, ...user }) => ({
      ...user,
      claim: strength(user.emailVerified, memberships.length > 0),
    }))
    .sort((one, other) => other.claim - one.claim);
}

/** The accounts that have an address, or the one that has a user name. */
export async function accountsNamed(tx: Transaction, name: string): Promise<User[]> {
  return name.includes("@") ? claimants(tx, name) : tx.user.findMany({ where: { username: name } });
}

/** Whether no other account has as good a claim to the user's address, or this one has proved it. */
export async function holdsAddress(tx: Transaction, user: { id: string; email: string }) {
  const all = await claimants(tx, user.email);
  const own = all.find(({ id }) => id === user.id)?.claim ?? CLAIM.none;
  return own === CLAIM.verified || all.every(({ id, claim }) => id === user.id || claim < own);
}

/** The address to give outsiders, who might take it for proof of who someone is. */
export async function publicAddress(tx: Transaction, user: { id: string; email: string }) {
  return (await holdsAddress(tx, user))
    ? user.email
    : `${hashSecret(user.id).slice(0, 16)}@unverified.invalid`;
}

/** Whether someone else may have made the account, to take an address that another team is inviting. */
export async function mayBeTaken(tx: Transaction, user: { id: string; email: string }) {
  const all = await claimants(tx, user.email);
  if (all.some(({ id, claim }) => id === user.id && claim > CLAIM.none)) return false;
  return all.length > 1 || (await tx.invitation.count({ where: { email: user.email } })) > 0;
}

interface Offer {
  teamId: string;
  email: string;
  provesAddress: boolean;
}

/** What the holder of an invitation's link may do, given the other claims to its address. */
export async function weighInvitation(tx: Transaction, { teamId, email, provesAddress }: Offer) {
  const [firstTeam, accounts] = [await firstTeamId(tx), await claimants(tx, email)];
  const offered = strength(provesAddress, teamId === firstTeam);
  const strongest = accounts[0]?.claim ?? CLAIM.none;
  const waiting = { email, teamId: firstTeam, expiresAt: { gt: new Date() } };
  const isReserved = offered === CLAIM.none && (await tx.invitation.count({ where: waiting })) > 0;
  return {
    hasAccount: accounts.length > 0,
    isReserved,
    mayMakeAccount: !isReserved && (strongest === CLAIM.none || offered > strongest),
    mayAccept: (userId: string) =>
      accounts.some(({ id, claim }) => id === userId && Math.max(claim, offered) >= strongest),
  };
}

/** Serialises the making of accounts for an address until the transaction ends. Take it before a team's lock. */
export async function lockAddress(tx: Transaction, email: string): Promise<void> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${`address ${email}`}, 0))`;
}
