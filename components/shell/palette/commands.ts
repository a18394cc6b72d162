import {
  Eraser,
  FlaskConical,
  type LucideIcon,
  Plus,
  Upload,
  UserPlus,
  UserRound,
} from "lucide-react";
import {
  type Destination,
  MARKETPLACE_NAVIGATION,
  PROJECT_NAVIGATION,
  TEAM_NAVIGATION,
} from "@/components/workspace/navigation";
import { projectPath, teamPath } from "@/components/workspace/paths";
import type { Workspace } from "@/components/workspace/workspace";
import { can } from "@/lib/control/accounts/teams/permissions";

export interface Command {
  group: string;
  label: string;
  /** The project or the part of the dashboard that it belongs to. */
  place?: string;
  /** Other words that people may know it by. */
  keywords?: string;
  /** Without one, it shows its initial. */
  icon?: LucideIcon;
  /** It is listed only as the answer to a search. */
  isRemote?: boolean;
  /** A page to go to, or something to do here. */
  effect: string | (() => void);
}

const PROJECT_ACTIONS: Destination[] = [
  {
    label: "Purge cache",
    icon: Eraser,
    page: "settings/caches?dialog=purge",
    needs: "purge:preview",
    keywords: "invalidate delete clear tag",
  },
  {
    label: "New deployment",
    icon: Plus,
    page: "deployments?dialog=deployment",
    needs: "deploy:preview",
    keywords: "add create origin",
  },
  {
    label: "New routing rule",
    icon: Plus,
    page: "cdn/rules?rule=new",
    needs: "routes:stage",
    keywords: "add create rewrite header",
  },
  { label: "Test routing rules", icon: FlaskConical, page: "cdn/rules?tab=test" },
  {
    label: "New redirect",
    icon: Plus,
    page: "cdn/redirects?dialog=redirect",
    needs: "routes:stage",
    keywords: "add create",
  },
  {
    label: "Import redirects",
    icon: Upload,
    page: "cdn/redirects?dialog=import",
    needs: "routes:stage",
    keywords: "upload csv",
  },
  {
    label: "New domain",
    icon: Plus,
    page: "settings/domains?dialog=domain",
    needs: "project:write",
    keywords: "add create host",
  },
  {
    label: "New environment variable",
    icon: Plus,
    page: "settings/variables?dialog=variable",
    needs: "project:write",
    keywords: "add create",
  },
];

const TEAM_ACTIONS: Destination[] = [
  {
    label: "New project",
    icon: Plus,
    page: "?dialog=project",
    needs: "project:write",
    keywords: "add create site",
  },
  {
    label: "Invite a member",
    icon: UserPlus,
    page: "members?dialog=invitation",
    needs: "members:manage",
    keywords: "add new people user",
  },
  {
    label: "New API token",
    icon: Plus,
    page: "tokens?dialog=token",
    keywords: "add create key cli",
  },
];

const ACCOUNT: Destination = {
  label: "Account",
  icon: UserRound,
  page: "account",
  keywords: "password profile email",
};

/** All the places that the person's role lets them go, from the open project or from none. */
export function listCommands({ team, teams, projectNames }: Workspace, open?: string): Command[] {
  const from = (
    destinations: Destination[],
    rest: Omit<Command, "label" | "effect">,
    project?: string,
  ) =>
    destinations
      .filter(({ needs }) => !needs || can(team.role, needs))
      .map(({ label, icon, keywords, page }) => ({
        ...{ label, icon, keywords, ...rest },
        effect: project ? projectPath(team.slug, project, page) : teamPath(team.slug, page),
      }));
  const within = (project: string) => {
    const rest = { place: project, isRemote: project !== open };
    const pages = PROJECT_NAVIGATION.flatMap(({ links }) => links);
    return [
      ...from(PROJECT_ACTIONS, { group: "Actions", ...rest }, project),
      ...from(pages, { group: "Pages", ...rest }, project),
    ];
  };
  const others = projectNames.filter((name) => name !== open);
  return [
    ...(open ? within(open) : []),
    ...from(TEAM_ACTIONS, { group: "Actions" }),
    ...others.map((name) => ({
      group: "Projects",
      label: name,
      place: "Project",
      effect: projectPath(team.slug, name),
    })),
    ...[TEAM_NAVIGATION, MARKETPLACE_NAVIGATION].flatMap(({ label, links }) =>
      from(links, { group: "Pages", place: label }),
    ),
    ...from([ACCOUNT], { group: "Pages" }),
    ...teams
      .filter(({ id }) => id !== team.id)
      .map(({ name, slug }) => ({
        group: "Teams",
        label: name,
        place: "Team",
        keywords: `switch ${slug}`,
        effect: teamPath(slug),
      })),
    ...others.flatMap(within),
  ];
}

/** The commands that have every typed word: those here before those in other projects, and by label before by keyword. */
export function searchCommands(commands: Command[], typed: string): Command[] {
  const query = typed.trim().toLowerCase();
  const words = query.split(/\s+/);
  const hasWords = (text: string) => words.every((word) => text.toLowerCase().includes(word));
  function rank({ label, isRemote }: Command): number {
    const name = label.toLowerCase();
    const closeness = [name === query, name.startsWith(query), hasWords(name), true].indexOf(true);
    return closeness + (isRemote ? 4 : 0);
  }
  return commands
    .filter(({ label, place = "", keywords = "" }) => hasWords(`${label} ${place} ${keywords}`))
    .sort((one, other) => rank(one) - rank(other));
}
