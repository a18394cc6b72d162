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

/** The links name the integration by its id, which a colleague cannot change under an open page. */
export function ConsoleTabs({ team, id }: { team: string; id: string }) {
  const open = useSelectedLayoutSegment() ?? undefined;
  const tabs = TABS.map(({ label, segment }) => ({
    label,
    href: LINKS.console(team, id, segment),
    current: segment === open,
  }));
  return <Tabs label="Integration" tabs={tabs} />;
}
