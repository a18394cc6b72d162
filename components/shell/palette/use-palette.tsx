"use client";

import { useEffect, useState, useSyncExternalStore } from "react";
import { useSignOut } from "@/components/accounts/auth/sign-out";
import { NewTeamDialog } from "@/components/accounts/teams/new-team-dialog";
import { Palette } from "./palette";

const never = () => () => {};

/** The command palette: what to render, how to open it, and its shortcut as this keyboard spells it. */
export function usePalette() {
  const [isOpen, setOpen] = useState(false);
  const [isCreatingTeam, setCreatingTeam] = useState(false);
  const signOut = useSignOut();
  const isApple = useSyncExternalStore(
    never,
    () => /Mac|iPhone|iPad/.test(navigator.userAgent),
    () => false,
  );
  useEffect(() => {
    function toggle(event: KeyboardEvent) {
      const { key, ctrlKey, metaKey, shiftKey, altKey } = event;
      // On a Mac, Ctrl+K deletes the rest of a line. Autofill sends events with no key.
      if (key?.toLowerCase() !== "k" || !(isApple ? metaKey : ctrlKey) || shiftKey || altKey)
        return;
      event.preventDefault();
      // Leaving the page from under another dialog would lose what was typed there.
      const hasDialog = document.querySelector('[role="dialog"]') !== null;
      setOpen(!hasDialog);
    }
    document.addEventListener("keydown", toggle);
    return () => document.removeEventListener("keydown", toggle);
  }, [isApple]);
  return {
    palette: (
      <>
        {isOpen && (
          <Palette
            signOut={signOut}
            newTeam={() => setCreatingTeam(true)}
            onClose={() => setOpen(false)}
          />
        )}
        {isCreatingTeam && <NewTeamDialog onClose={() => setCreatingTeam(false)} />}
      </>
    ),
    open: () => setOpen(true),
    shortcut: isApple ? "⌘ K" : "Ctrl K",
  };
}
