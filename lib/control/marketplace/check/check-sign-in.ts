import { send } from "../client/send";
import { openProvider } from "../sso/open-provider";
import { type CheckRun, skipped, verdict } from "./check-run";

const RULE = { rule: "sso.login", section: "Installation", title: "Signs a member in" };

/** Opens the login URL as a browser would, and looks whether the provider traded the code for a token. */
export async function checkSignIn(run: CheckRun): Promise<void> {
  const { services, sandbox, installation } = run;
  if (!installation.integration.loginUrl)
    return run.report(RULE, skipped("The integration has no login URL."));
  if (run.stopped) return run.report(RULE, skipped(run.stopped));

  const { id: userId, name } = sandbox.user;
  const { url } = await openProvider(
    { ...services, actor: { userId, name, via: "api" } },
    { installation: installation.id },
  );
  const { status, failure } = await send(services, { method: "GET", url, headers: {} });
  const unused = await services.db.grant.count({
    where: { installationId: installation.id, kind: "code" },
  });
  const opened = status !== null && status < 400;
  run.report(
    RULE,
    verdict({
      fail: [!opened && `The login URL ${failure ?? `answered ${status}`}.`],
      warn: [
        opened &&
          unused > 0 &&
          "It did not exchange the code. If its page does that in the browser, try Open in Provider.",
      ],
    }),
  );
}
