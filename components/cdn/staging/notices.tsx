"use client";

import type { UseQueryResult } from "@tanstack/react-query";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { buttonStyles } from "@/components/ui/button-styles";
import { Callout } from "@/components/ui/callout";
import { Dialog, DialogFooter } from "@/components/ui/dialog";
import { Link } from "@/components/ui/link";

const TAB_LINKS = { changes: "See the staged changes", history: "See the history" };

interface StagingNoteProps {
  title: string;
  /** The tab that tells more. */
  tab?: keyof typeof TAB_LINKS;
  /** Another way on. */
  button?: ReactNode;
  children: ReactNode;
  onClose(): void;
}

/** Stands in for a dialog whose subject has gone. */
export function StagingNote({ title, tab, button, children, onClose }: StagingNoteProps) {
  const pathname = usePathname();
  return (
    <Dialog title={title} description={children} isForReading onClose={onClose}>
      <DialogFooter>
        {tab && (
          <Link href={`${pathname}?tab=${tab}`} className={buttonStyles({})} onClick={onClose}>
            {TAB_LINKS[tab]}
          </Link>
        )}
        {button}
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </DialogFooter>
    </Dialog>
  );
}

export function ReadFailure({ query: { error, refetch, isFetching } }: { query: UseQueryResult }) {
  if (!error) return null;
  return (
    <Callout tone="bad">
      <p>{error.message}</p>
      <Button size="sm" className="mt-2" pending={isFetching} onClick={() => refetch()}>
        Try again
      </Button>
    </Callout>
  );
}
