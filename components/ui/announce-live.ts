import { type ExternalToast, toast } from "sonner";

/** Reports a change, and is honest about any region that does not have it yet. */
export function announceLive(
  message: string,
  { pending }: { pending: string[] },
  options?: ExternalToast,
): void {
  if (pending.length === 0) toast.success(message, options);
  else toast.warning(`${message}. Still on its way to ${pending.join(", ")}.`, options);
}

/** Shows a deployment's first warnings for long enough to read them. Its page has them all. */
export function announceWarnings(warnings: string[]): void {
  for (const warning of warnings.slice(0, 3))
    toast.warning(warning, { duration: 10_000, closeButton: true });
}
