import { ApiClient } from "@/lib/cli/api-client";
import type { Invocation } from "@/lib/cli/invocation";
import { CliError, type Success } from "@/lib/cli/outcome";
import { spendTicket, writeTicket } from "@/lib/control/accounts/auth/recovery-ticket";
import { errorCode } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";

export async function runRecover(invocation: Invocation): Promise<Success> {
  const email = await invocation.needOperand("<email>", "What is the account's email address?");
  const folder = invocation.path(invocation.text("data") || ".selvedge");
  const ticket = await writeTicket(folder).catch((error: unknown) => {
    throw new CliError("write_failed", `Cannot write in ${folder} (${errorCode(error)}).`, {
      next: [invocation.retry(["--data <folder>"], "Name the data folder, as a user who owns it")],
    });
  });
  try {
    // The ticket stands in for a token, which whoever is locked out may not have.
    const api = new ApiClient(invocation, ticket);
    const link = await api.post<{ url: string }>("/api/selvedge/recovery", { ticket, email });
    return {
      message: `This link sets a new password for ${email}, once, within ${LIMITS.recoveryMinutes} minutes.`,
      data: link,
      lines: [`  ${link.url}`],
    };
  } finally {
    await spendTicket(folder, ticket);
  }
}
