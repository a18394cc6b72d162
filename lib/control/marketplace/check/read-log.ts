import { type CheckRun, verdict } from "./check-run";

/** The sandbox's calls that the check did not make itself. Of those with one name, only the worst. */
export async function worstCalls(
  { services, installation }: CheckRun,
  direction: "inbound" | "webhook",
) {
  const { id: installationId, integrationId } = installation;
  const rows = await services.db.loggedCall.findMany({
    where: { integrationId, installationId, direction },
    orderBy: { id: "asc" },
  });
  return [...new Set(rows.map(({ name }) => name))].flatMap((name) => {
    const alike = rows.filter((row) => row.name === name);
    return alike.find(({ ok }) => !ok) ?? alike.find((row) => row.warnings[0]) ?? alike.slice(0, 1);
  });
}

/**
 * Only a call in the wrong shape fails. The check changes things faster than any team would, so one
 * that is refused on other grounds may only have come at the wrong moment.
 */
export async function reportCallbacks(run: CheckRun): Promise<void> {
  for (const { id, name, problems, warnings } of await worstCalls(run, "inbound")) {
    const isMalformed = problems.some((text) => /^(Invalid `|The request body )/.test(text));
    run.report(
      { rule: "callback.valid", section: "Calls to Selvedge", title: name },
      isMalformed
        ? verdict({ fail: problems, warn: warnings })
        : verdict({ warn: [...problems, ...warnings] }),
      id,
    );
  }
}
