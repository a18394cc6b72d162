"use client";

import { useMutation } from "@tanstack/react-query";
import { unstable_rethrow, useRouter } from "next/navigation";
import { toast } from "sonner";
import type { ActionResult } from "@/lib/control/http/run-action";

const UNREACHABLE = {
  code: "unreachable",
  message: "Selvedge did not answer. Check that it is running, and try again.",
};

interface ActionOptions<Data> {
  /** The inputs that show their own errors. Any other failure becomes `formError`. */
  fields?: string[];
  onSuccess?(data: Data): void;
  /** For a control with no form around it. */
  toastErrors?: boolean;
  /** Set to false if the action changes nothing that server components show. */
  refresh?: boolean;
}

/** Calls a server action, and tracks its progress and its errors. */
export function useAction<Data>(
  action: (input: unknown) => Promise<ActionResult<Data>>,
  { fields = [], onSuccess, toastErrors, refresh = true }: ActionOptions<Data> = {},
) {
  const router = useRouter();
  const { mutate, isPending, data } = useMutation({
    mutationFn: (input: object) =>
      action(input).catch((error: unknown): ActionResult<Data> => {
        // An action that redirects rejects, and has not failed.
        unstable_rethrow(error);
        return { ok: false, error: UNREACHABLE };
      }),
    onSuccess(result) {
      if (!result.ok) return void (toastErrors && toast.error(result.error.message));
      onSuccess?.(result.data);
      if (refresh) router.refresh();
    },
  });
  const failure = data?.ok === false ? data.error : undefined;
  const errors = failure?.fields ?? {};
  return {
    run: mutate,
    pending: isPending,
    result: data?.ok ? data.data : undefined,
    failure,
    errors,
    formError: fields.some((field) => errors[field]) ? undefined : failure?.message,
  };
}
