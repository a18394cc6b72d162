import { sendDueInvoices, sendUsage } from "./billing";
import { type Bobbin, today } from "./bobbin";
import { sendFlags } from "./flags";
import { Refusal } from "./http";
import { followClock } from "./platform";
import { forgetInstallation, type Installation, storesOf } from "./state";

/** How long an installation is left alone after the platform has refused a report. */
const PAUSE_MS = 30_000;

/** Makes the function that sends whatever is due. Call that every few seconds, and never twice at once. */
export function createTicker(bobbin: Bobbin, ownUrl: () => string, save: () => void) {
  const { state } = bobbin;
  const pausedUntil = new Map<string, number>();

  async function report(installation: Installation): Promise<void> {
    if (installation.reported === today(bobbin)) return;
    installation.reported = today(bobbin);
    await sendUsage(bobbin, installation);
    for (const store of storesOf(state, installation.id))
      await sendFlags(bobbin, installation, store, ownUrl());
  }

  async function attend(installation: Installation): Promise<void> {
    if ((pausedUntil.get(installation.id) ?? 0) > Date.now()) return;
    try {
      await report(installation);
      await sendDueInvoices(bobbin, installation);
    } catch (error) {
      const code = error instanceof Refusal ? error.code : undefined;
      // No token is to be had, so it was uninstalled while Bobbin was not listening.
      if (code === "invalid_grant") return forgetInstallation(state, installation.id);
      installation.reported = "";
      pausedUntil.set(installation.id, Date.now() + PAUSE_MS);
      if (code !== "integration_configuration_disabled") throw error;
    }
  }

  return async (): Promise<void> => {
    if (state.stores.length === 0 || !(await followClock(bobbin))) return;
    const before = JSON.stringify(state);
    const results = await Promise.allSettled(state.installations.map(attend));
    if (JSON.stringify(state) !== before) save();
    for (const result of results) if (result.status === "rejected") throw result.reason;
  };
}
