"use client";

import { Hourglass } from "lucide-react";
import { type ComponentProps, useEffect, useState } from "react";
import type { Submission } from "@/components/hooks/use-edit";
import { Callout } from "@/components/ui/callout";
import { FormDialog } from "@/components/ui/form-dialog";
import type { Failure } from "@/lib/control/http/failure";

const PATIENCE_MS = 3000;

/** Appears once it has been mounted for a while. */
export function SlowNotice({ provider }: { provider: string }) {
  const [slow, setSlow] = useState(false);
  useEffect(() => {
    const timer = setTimeout(setSlow, PATIENCE_MS, true);
    return () => clearTimeout(timer);
  }, []);
  if (!slow) return null;
  return (
    <p role="status" className="flex items-center gap-2 text-[13px] text-muted">
      <Hourglass className="size-4 shrink-0" />
      {provider} is slow to answer. Selvedge waits for up to 30 seconds.
    </p>
  );
}

/** A `useAction` or a `useEdit` that waits on a provider. */
export interface ProviderAction extends Submission {
  failure?: Failure;
  errors: Record<string, string>;
}

interface FeedbackProps {
  provider: string;
  action: ProviderAction;
}

/** How a call to a provider is going. Its own words are shown even when it also marks fields. */
export function ProviderFeedback({ provider, action }: FeedbackProps) {
  const { pending, failure, errors, formError } = action;
  if (pending) return <SlowNotice provider={provider} />;
  if (!failure || failure.reason === "changed") return null;
  const repeatsField = Object.values(errors).some((error) => failure.message.endsWith(error));
  if (repeatsField && !formError && !failure.url) return null;
  return (
    <Callout tone="bad">
      {failure.message}{" "}
      {failure.url && (
        <a href={failure.url} target="_blank" rel="noreferrer" className="font-medium underline">
          Read more at {new URL(failure.url).host}
        </a>
      )}
    </Callout>
  );
}

/** A form dialog whose submission goes to a provider. */
export function ProviderDialog({
  provider,
  action,
  ...dialog
}: FeedbackProps & Omit<ComponentProps<typeof FormDialog>, "action">) {
  return (
    <FormDialog
      {...dialog}
      action={{ pending: action.pending, conflict: action.conflict }}
      notice={<ProviderFeedback provider={provider} action={action} />}
    />
  );
}
