import { RateLimit } from "@/lib/control/base/rate-limit";
import { LIMITS } from "@/lib/protocol/limits";

const guesses = new RateLimit("wrong passwords", LIMITS.passwordWindowMinutes * 60_000);

/**
 * Runs a check of a password, which throws if it is wrong. A guess counts from its start, so that many at
 * once cannot slip through. The tightest count is for one account from one address, which keeps a stranger
 * from locking its owner out.
 */
export async function limitGuesses<Result>(
  { account, address = "" }: { account: string; address?: string },
  check: () => Promise<Result>,
): Promise<Result> {
  const refunds = [
    guesses.take(`both ${account} ${address}`, LIMITS.wrongPasswords),
    guesses.take(`address ${address}`, LIMITS.wrongPasswordsInAll),
    guesses.take(`account ${account}`, LIMITS.wrongPasswordsInAll),
  ];
  const result = await check();
  for (const refund of refunds) refund();
  return result;
}
