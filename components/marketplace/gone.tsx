"use client";

import { SearchX } from "lucide-react";
import { buttonStyles } from "@/components/ui/button-styles";
import { Link } from "@/components/ui/link";
import { EmptyState } from "@/components/ui/states";
import { useWorkspace } from "@/components/workspace/workspace";
import { LINKS } from "@/lib/control/marketplace/contract/links";

const KINDS = {
  resource: {
    title: "This resource is not here",
    description: "It may have been deleted, or transferred to another team.",
    label: "See the team's resources",
    list: LINKS.installations,
  },
  installation: {
    title: "This integration is not installed",
    description: "The link may be for another team, or the provider may have withdrawn it.",
    label: "See what is installed",
    list: LINKS.installations,
  },
  listing: {
    title: "The Marketplace does not have this",
    description: "Its provider may have renamed it, unlisted it or withdrawn it.",
    label: "Browse the Marketplace",
    list: LINKS.marketplace,
  },
  invoice: {
    title: "No such invoice",
    description: "The link may be incomplete, or for another team.",
    label: "See all invoices",
    list: LINKS.invoices,
  },
  integration: {
    title: "This integration is not in the console",
    description:
      "Its slug may have changed, it may have been deleted, or your role may not see it.",
    label: "Go to the Provider Console",
    list: LINKS.console,
  },
};

/** Stands in for a page whose subject is not there, and leads to the list that it would be in. */
export function Gone({ kind }: { kind: keyof typeof KINDS }) {
  const { team } = useWorkspace();
  const { label, list, ...words } = KINDS[kind];
  return (
    <EmptyState isPage icon={SearchX} {...words}>
      <Link href={list(team.slug)} className={buttonStyles()}>
        {label}
      </Link>
    </EmptyState>
  );
}
