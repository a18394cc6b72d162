"use client";

import { useSelectedLayoutSegment } from "next/navigation";
import { Tabs } from "@/components/ui/tabs";
import { LINKS } from "@/lib/control/marketplace/contract/links";

const TABS = [
  { label: "Overview" },
  { label: "Log", segment: "log" },
  { label: "Check", segment: "check" },
  { label: "Products", segment: "products" },
  { label: "Settings", segment: "settings" },
];

export function ConsoleTabs({ team, slug }: { team: string; slug: string }) {
  const open = useSelectedLayoutSegment() ?? undefined;
  const tabs = TABS.map(({ label, segment }) => ({
    label,
    href: LINKS.console(team, slug, segment),
    current: segment === open,
  }));
  return <Tabs label="Integration" tabs={tabs} />;
}
