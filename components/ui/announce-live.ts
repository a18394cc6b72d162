import { toast } from "sonner";

/** Reports a change, and is honest about any region that does not have it yet. */
export function announceLive(message: string, { pending }: { pending: string[] }): void {
  if (pending.length === 0) toast.success(message);
  else toast.warning(`${message}. Still on its way to ${pending.join(", ")}.`);
}

/** Shows a deployment's first warnings for long enough to read them. Its page has them all. */
export function announceWarnings(warnings: string[]): void {
  for (const warning of warnings.slice(0, 3))
    toast.warning(warning, { duration: 10_000, closeButton: true });
}
