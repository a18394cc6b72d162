"use client";

import { type MutateOptions, useMutation } from "@tanstack/react-query";
import { unstable_rethrow } from "next/navigation";
import { useEffect, useRef } from "react";
import { toast } from "sonner";
import type { ActionResult } from "@/lib/control/http/run-action";
import { forPeople, UNREACHABLE } from "./fetch-api";
import { useRedraw } from "./use-redraw";

/** A server action, or a `routeAction`. */
export type Action<Data> = (input: unknown) => Promise<ActionResult<Data>>;

export interface ActionOptions<Data> {
  /** The inputs that show their own errors. Any other failure becomes `formError`. */
  fields?: string[];
  onSuccess?(data: Data): void;
  /** For a control with no form around it. */
  toastErrors?: boolean;
  /** Set to false if the action changes nothing that the page shows. */
  refresh?: boolean;
}

/** Calls an action, and tracks its progress and its errors. A failure leaves the page as it is. */
export function useAction<Data>(
  action: Action<Data>,
  { fields = [], onSuccess, toastErrors, refresh = true }: ActionOptions<Data> = {},
) {
  const redraw = useRedraw();
  const isMounted = useRef(false);
  useEffect(() => {
    isMounted.current = true;
    return () => {
      isMounted.current = false;
    };
  }, []);
  const running = useRef(new Set<string>());
  const { mutate, isPending, data, reset } = useMutation({
    mutationFn: (input: object) =>
      action(input)
        .then(
          (result): ActionResult<Data> =>
            result.ok ? result : { ok: false, error: forPeople(result.error) },
          (error: unknown): ActionResult<Data> => {
            // An action that redirects rejects, and has not failed.
            unstable_rethrow(error);
            return { ok: false, error: UNREACHABLE };
          },
        )
        .finally(() => running.current.delete(JSON.stringify(input))),
    onSuccess(result) {
      if (result.ok) {
        onSuccess?.(result.data);
        if (refresh) redraw();
      } else if (toastErrors || !isMounted.current) toast.error(result.error.message);
    },
  });

  /** Drops a second press, even one that comes before the button has been redrawn. */
  function run(input: object, options?: MutateOptions<ActionResult<Data>, Error, object>): void {
    const key = JSON.stringify(input);
    if (running.current.has(key)) return;
    running.current.add(key);
    mutate(input, options);
  }

  const failure = data?.ok === false ? data.error : undefined;
  const errors = failure?.fields ?? {};
  return {
    run,
    reset,
    pending: isPending,
    result: data?.ok ? data.data : undefined,
    failure,
    errors,
    formError: fields.some((field) => errors[field]) ? undefined : failure?.message,
  };
}
