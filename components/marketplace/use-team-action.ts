"use client";

import { useRef } from "react";
import { useAction } from "@/components/hooks/use-action";
import { useWorkspace } from "@/components/shell/workspace";

/** `useAction` for the team on show. A second press is dropped even if it comes before the button has been redrawn. */
export function useTeamAction<Data>(
  ...[serverAction, options]: Parameters<typeof useAction<Data>>
) {
  const { team } = useWorkspace();
  const action = useAction(serverAction, options);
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
