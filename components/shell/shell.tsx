"use client";

import { Menu } from "lucide-react";
import Link from "next/link";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";
import { buttonStyles } from "@/components/ui/button-styles";
import { Dialog } from "@/components/ui/dialog";
import { DialogButton } from "@/components/ui/dialog-button";
import { Logo } from "@/components/ui/logo";
import { teamPath } from "./paths";
import { Sidebar } from "./sidebar";
import { type Workspace, WorkspaceContext } from "./workspace";

/** The frame of every dashboard page: a sidebar, which on a phone is a drawer. */
export function Shell({ workspace, children }: { workspace: Workspace; children: ReactNode }) {
  const pathname = usePathname();
  const brand = (
    <Link
      href={teamPath(workspace.team.slug)}
      className="flex items-center gap-2 rounded-sm font-semibold text-[15px] tracking-tight"
    >
      <Logo /> Selvedge
    </Link>
  );
  return (
    <WorkspaceContext value={workspace}>
      <a
        href="#content"
        className={buttonStyles({ className: "fixed top-2 left-2 z-50 not-focus:-translate-y-14" })}
      >
        Skip to content
      </a>
      <aside className="fixed inset-y-0 left-0 flex w-60 flex-col border-r max-lg:hidden">
        <div className="px-5 pt-5 pb-1">{brand}</div>
        <Sidebar />
      </aside>
      <header className="sticky top-0 z-20 flex h-13 items-center justify-between border-b bg-canvas px-4 lg:hidden">
        {brand}
        <DialogButton
          // Going to another page closes the drawer.
          key={pathname}
          variant="ghost"
          size="icon"
          className="size-9"
          aria-label="Open the menu"
          dialog={(close) => (
            <Dialog title="Menu" placement="left" onClose={close}>
              <Sidebar />
            </Dialog>
          )}
        >
          <Menu />
        </DialogButton>
      </header>
      <main id="content" className="lg:pl-60">
        <div className="mx-auto max-w-6xl px-4 py-6 sm:px-8 lg:py-9">{children}</div>
      </main>
    </WorkspaceContext>
  );
}
