"use client";

import { Menu, Search } from "lucide-react";
import { useParams, usePathname } from "next/navigation";
import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { buttonStyles } from "@/components/ui/button-styles";
import { Dialog } from "@/components/ui/dialog";
import { DialogButton } from "@/components/ui/dialog-button";
import { Key } from "@/components/ui/key";
import { Link } from "@/components/ui/link";
import { Logo } from "@/components/ui/logo";
import { projectPath, teamPath } from "@/components/workspace/paths";
import { type Workspace, WorkspaceContext } from "@/components/workspace/workspace";
import { usePalette } from "./palette/use-palette";
import { Sidebar } from "./sidebar";

/** The frame of every dashboard page: a sidebar, which on a phone is a drawer. */
export function Shell({ workspace, children }: { workspace: Workspace; children: ReactNode }) {
  const pathname = usePathname();
  const params = useParams<{ project?: string }>();
  const project = workspace.projectNames.find((name) => name === params.project);
  const { palette, open: openPalette, shortcut } = usePalette();
  const search = {
    variant: "ghost",
    "aria-label": "Search",
    "aria-haspopup": "dialog",
    "aria-keyshortcuts": "Control+K Meta+K",
    onClick: openPalette,
  } as const;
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
        <div className="flex items-center justify-between pt-4 short:pt-3 pr-3 pl-5">
          {brand}
          <Button {...search} size="sm" className="px-1.5">
            <Search /> <Key>{shortcut}</Key>
          </Button>
        </div>
        <Sidebar />
      </aside>
      <header className="sticky top-0 z-20 flex h-13 items-center justify-between border-b bg-canvas px-4 lg:hidden">
        {project ? (
          <Link
            href={projectPath(workspace.team.slug, project)}
            className="flex min-w-0 items-center gap-2 rounded-sm font-semibold text-[15px] tracking-tight"
          >
            <Logo /> <span className="truncate">{project}</span>
          </Link>
        ) : (
          brand
        )}
        <Button {...search} size="icon" className="ml-auto size-9">
          <Search />
        </Button>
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
      {palette}
    </WorkspaceContext>
  );
}
