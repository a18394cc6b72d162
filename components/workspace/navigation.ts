import {
  Activity,
  BellRing,
  Blocks,
  Box,
  Braces,
  CornerUpRight,
  DatabaseZap,
  FileKey,
  FlaskConical,
  Gauge,
  Globe,
  History,
  KeyRound,
  Layers,
  LayoutGrid,
  Lightbulb,
  LockKeyhole,
  type LucideIcon,
  PackageSearch,
  ReceiptText,
  Route,
  ScrollText,
  Server,
  Settings,
  Shield,
  SlidersHorizontal,
  SquareTerminal,
  Store,
  Users,
  Webhook,
} from "lucide-react";
import type { Permission } from "@/lib/control/accounts/teams/permissions";

export interface Destination {
  label: string;
  icon: LucideIcon;
  page?: string;
  /** A link is also current on the pages below these. */
  covers?: string[];
  /** Without this, the page shows only why it is refused, and the command palette leaves it out. */
  needs?: Permission;
  /** Other words by which the command palette finds it. */
  keywords?: string;
}

export interface NavigationGroup {
  label?: string;
  links: Destination[];
}

export const PROJECT_NAVIGATION: NavigationGroup[] = [
  {
    links: [
      { label: "Overview", icon: Gauge },
      {
        label: "Deployments",
        icon: Box,
        page: "deployments",
        covers: ["deployments"],
        keywords: "promote rollback",
      },
    ],
  },
  {
    label: "CDN",
    links: [
      { label: "Traffic", icon: Activity, page: "cdn", keywords: "charts analytics hit rate" },
      {
        label: "Routing Rules",
        icon: Route,
        page: "cdn/rules",
        keywords: "routes rewrites headers",
      },
      { label: "Redirects", icon: CornerUpRight, page: "cdn/redirects" },
      {
        label: "Firewall",
        icon: Shield,
        page: "cdn/firewall",
        keywords: "waf block deny ip address rate limit clients abuse security",
      },
      { label: "Cache Browser", icon: PackageSearch, page: "cdn/cache" },
      { label: "Simulation", icon: FlaskConical, page: "cdn/simulation" },
    ],
  },
  {
    label: "Observability",
    links: [
      {
        label: "Requests",
        icon: ScrollText,
        page: "observability/requests",
        keywords: "logs trace",
      },
      { label: "Advice", icon: Lightbulb, page: "observability/advice" },
      { label: "Runtime Cache", icon: Layers, page: "observability/runtime-cache" },
    ],
  },
  {
    label: "Settings",
    links: [
      {
        label: "General",
        icon: SlidersHorizontal,
        page: "settings",
        keywords: "settings rename change name delete project host header",
      },
      { label: "Domains", icon: Globe, page: "settings/domains" },
      {
        label: "Protection",
        icon: LockKeyhole,
        page: "settings/protection",
        keywords: "password private previews trusted addresses bypass secret",
      },
      {
        label: "Environment Variables",
        icon: Braces,
        page: "settings/variables",
        needs: "env:read",
      },
      {
        label: "Caches",
        icon: DatabaseZap,
        page: "settings/caches",
        keywords: "purges history shield profile",
      },
    ],
  },
];

export const TEAM_NAVIGATION: NavigationGroup = {
  label: "Team",
  links: [
    { label: "Projects", icon: LayoutGrid },
    {
      label: "Members",
      icon: Users,
      page: "members",
      keywords: "people users roles permissions change remove invitations withdraw",
    },
    { label: "Certificates", icon: FileKey, page: "certificates", keywords: "https tls ssl acme" },
    { label: "Regions", icon: Server, page: "regions", keywords: "edges nodes cluster" },
    { label: "Alerts", icon: BellRing, page: "alerts", keywords: "firing incidents outage down" },
    {
      label: "Webhooks",
      icon: Webhook,
      page: "webhooks",
      covers: ["webhooks"],
      needs: "webhook:manage",
      keywords: "events notifications mail deliveries",
    },
    {
      label: "Activity",
      icon: History,
      page: "activity",
      needs: "activity:read",
      keywords: "audit log history export",
    },
    { label: "API Tokens", icon: KeyRound, page: "tokens", keywords: "keys revoke delete" },
    {
      label: "Team Settings",
      icon: Settings,
      page: "settings",
      keywords: "rename change name slug delete",
    },
  ],
};

export const MARKETPLACE_NAVIGATION: NavigationGroup = {
  label: "Marketplace",
  links: [
    { label: "Browse", icon: Store, page: "marketplace", covers: ["marketplace"] },
    {
      label: "Installed",
      icon: Blocks,
      page: "integrations",
      covers: ["integrations", "resources"],
      keywords: "integrations resources",
    },
    {
      label: "Billing",
      icon: ReceiptText,
      page: "billing",
      covers: ["billing"],
      needs: "billing:manage",
      keywords: "invoices payment",
    },
    {
      label: "Provider Console",
      icon: SquareTerminal,
      page: "console",
      covers: ["console"],
      needs: "integration:develop",
    },
  ],
};

/** A person's own pages, and where someone in no team finds them. */
export const OWN_PAGES = {
  account: { label: "Account", path: "/account" },
  tokens: { label: "API Tokens", path: "/account/tokens" },
};

/** Links from a project's pages to the two groups above. */
export const TEAM_SECTIONS: NavigationGroup = {
  links: [
    { label: "Marketplace", icon: Store, page: "marketplace" },
    { label: "Team", icon: Users, page: "members" },
  ],
};
