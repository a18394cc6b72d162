import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import type { TeamRoute } from "@/app/route-props";
import { LiveWorkspace } from "@/components/shell/live-workspace";
import { Shell } from "@/components/shell/shell";
import { loadFirst } from "@/lib/control/http/load-page";
import { readWorkspace } from "@/lib/control/http/read-workspace";

export default async function TeamLayout({
  params,
  children,
}: TeamRoute & { children: ReactNode }) {
  // A revision that is newer than the page would hide a change from the tab.
  const { team, ...state } = await loadFirst(readWorkspace, await params);
  if (!team) notFound();
  return (
    <LiveWorkspace drawn={{ ...state, team }}>
      <Shell>{children}</Shell>
    </LiveWorkspace>
  );
}
