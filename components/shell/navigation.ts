import {
  Activity,
  Blocks,
  Box,
  Braces,
  CornerUpRight,
  DatabaseZap,
  FlaskConical,
  Gauge,
  Globe,
  History,
  KeyRound,
  Layers,
  LayoutGrid,
  Lightbulb,
  type LucideIcon,
  PackageSearch,
  ReceiptText,
  Route,
  ScrollText,
  Server,
  Settings,
  SlidersHorizontal,
  SquareTerminal,
  Store,
  Users,
} from "lucide-react";

export interface NavigationGroup {
  label?: string;
  /** A link is also current on the pages below those that it `covers`. */
  links: { label: string; icon: LucideIcon; page?: string; covers?: string[] }[];
}

export const PROJECT_NAVIGATION: NavigationGroup[] = [
  {
    links: [
      { label: "Overview", icon: Gauge },
      { label: "Deployments", icon: Box, page: "deployments" },
    ],
  },
  {
    label: "CDN",
    links: [
      { label: "Traffic", icon: Activity, page: "cdn" },
      { label: "Routing Rules", icon: Route, page: "cdn/rules" },
      { label: "Redirects", icon: CornerUpRight, page: "cdn/redirects" },
      { label: "Cache Browser", icon: PackageSearch, page: "cdn/cache" },
      { label: "Simulation", icon: FlaskConical, page: "cdn/simulation" },
    ],
  },
  {
    label: "Observability",
    links: [
      { label: "Requests", icon: ScrollText, page: "observability/requests" },
      { label: "Advice", icon: Lightbulb, page: "observability/advice" },
      { label: "Runtime Cache", icon: Layers, page: "observability/runtime-cache" },
    ],
  },
  {
    label: "Settings",
    links: [
      { label: "General", icon: SlidersHorizontal, page: "settings" },
      { label: "Domains", icon: Globe, page: "settings/domains" },
      { label: "Environment Variables", icon: Braces, page: "settings/variables" },
      { label: "Caches", icon: DatabaseZap, page: "settings/caches" },
    ],
  },
];

export const TEAM_NAVIGATION: NavigationGroup = {
  label: "Team",
  links: [
    { label: "Projects", icon: LayoutGrid },
    { label: "Members", icon: Users, page: "members" },
    { label: "Regions", icon: Server, page: "regions" },
    { label: "Activity", icon: History, page: "activity" },
    { label: "API Tokens", icon: KeyRound, page: "tokens" },
    { label: "Team Settings", icon: Settings, page: "settings" },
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
    },
    { label: "Billing", icon: ReceiptText, page: "billing", covers: ["billing"] },
    { label: "Provider Console", icon: SquareTerminal, page: "console", covers: ["console"] },
  ],
};
