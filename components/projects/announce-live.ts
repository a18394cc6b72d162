import { toast } from "sonner";

/** Reports a change, and is honest about any region that does not have it yet. */
export function announceLive(message: string, { pending }: { pending: string[] }): void {
  if (pending.length === 0) toast.success(message);
  else toast.warning(`${message}. Still on its way to ${pending.join(", ")}.`);
}
