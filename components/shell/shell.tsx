"use client";

import { Menu, Search, WifiOff } from "lucide-react";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { buttonStyles } from "@/components/ui/button-styles";
import { Dialog } from "@/components/ui/dialog";
import { DialogButton } from "@/components/ui/dialog-button";
import { Key } from "@/components/ui/key";
import { Link } from "@/components/ui/link";
import { Logo } from "@/components/ui/logo";
import { projectPath, teamPath } from "@/components/workspace/paths";
import { useOpenProject, useWorkspace } from "@/components/workspace/workspace";
import { usePalette } from "./palette/use-palette";
import { Sidebar } from "./sidebar";

/** The frame of every dashboard page: a sidebar, which on a phone is a drawer. */
export function Shell({ children }: { children: ReactNode }) {
  const pathname = usePathname();
  const { team, isOffline } = useWorkspace();
  const project = useOpenProject();
  const { palette, open: openPalette, shortcut } = usePalette();
  const search = {
    variant: "ghost",
    "aria-label": "Search",
    "aria-haspopup": "dialog",
    "aria-keyshortcuts": "Control+K Meta+K",
    onClick: openPalette,
  } as const;
  const brand = (name: string, href: string) => (
    <Link
      href={href}
      className="flex min-w-0 items-center gap-2 rounded-sm font-semibold text-[15px] tracking-tight"
    >
      <Logo /> <span className="truncate">{name}</span>
    </Link>
  );
  return (
    <>
      <a
        href="#content"
        className={buttonStyles({ className: "fixed top-2 left-2 z-50 not-focus:-translate-y-14" })}
      >
        Skip to content
      </a>
      <aside className="fixed inset-y-0 left-0 flex w-60 flex-col border-r max-lg:hidden">
        <div className="flex items-center justify-between pt-4 short:pt-3 pr-3 pl-5">
          {brand("Selvedge", teamPath(team.slug))}
          <Button {...search} size="sm" className="px-1.5">
            <Search /> <Key>{shortcut}</Key>
          </Button>
        </div>
        <Sidebar />
      </aside>
      <header className="sticky top-0 z-20 flex h-13 items-center justify-between border-b bg-canvas px-4 lg:hidden">
        {project
          ? brand(project, projectPath(team.slug, project))
          : brand(team.name, teamPath(team.slug))}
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
      <main id="content" tabIndex={-1} className="outline-none lg:pl-60">
        {isOffline && (
          <p
            role="status"
            className="sticky top-13 z-20 flex justify-center gap-2 border-warn/30 border-b bg-warn-wash px-4 py-2 text-[13px] text-warn lg:top-0"
          >
            <WifiOff className="mt-0.5 size-4 shrink-0" />
            Selvedge is not answering, so this page may be out of date. It catches up by itself.
          </p>
        )}
        <div className="mx-auto max-w-6xl px-4 py-6 sm:px-8 lg:py-9">{children}</div>
      </main>
      {palette}
    </>
  );
}
