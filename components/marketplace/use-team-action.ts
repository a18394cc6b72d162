"use client";

import { useEffect, useRef } from "react";
import { toast } from "sonner";
import { useAction } from "@/components/hooks/use-action";
import { useWorkspace } from "@/components/workspace/workspace";

/** `useAction` for the team on show. A second press is dropped even if it comes before the button has been redrawn. */
export function useTeamAction<Data>(
  ...[serverAction, options]: Parameters<typeof useAction<Data>>
) {
  const { team } = useWorkspace();
  const mounted = useRef(false);
  useEffect(() => {
    mounted.current = true;
    return () => {
      mounted.current = false;
    };
  }, []);
  const action = useAction(async (input) => {
    const result = await serverAction(input);
    // Its form may have been closed while a slow provider was at work.
    if (!result.ok && !mounted.current && !options?.toastErrors) toast.error(result.error.message);
    return result;
  }, options);
  const running = useRef(false);
  function run(input: object = {}) {
    if (running.current) return;
    running.current = true;
    const onSettled = () => {
      running.current = false;
    };
    action.run({ team: team.id, ...input }, { onSettled });
  }
  return { ...action, run };
}

export type TeamAction = ReturnType<typeof useTeamAction<unknown>>;
