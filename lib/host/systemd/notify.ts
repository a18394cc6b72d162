import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";

const NOTIFY_MS = 10_000;

/**
 * Tells systemd that the service is ready, and that `pid` is its main process: sd_notify(3). Node.js has no Unix
 * datagram sockets, so systemd's own program sends it, and the unit needs `NotifyAccess=all`.
 */
export async function notifyReady(pid = process.pid): Promise<void> {
  if (!process.env.NOTIFY_SOCKET) return;
  try {
    await promisify(execFile)("systemd-notify", ["--ready", `--pid=${pid}`], {
      timeout: NOTIFY_MS,
    });
  } catch (error) {
    const message = `NOTIFY_SOCKET is set, but systemd-notify failed: ${errorMessage(error).trim()}`;
    throw new SelvedgeError("unavailable", message);
  }
}
