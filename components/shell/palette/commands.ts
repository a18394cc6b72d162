import {
  Ban,
  DoorOpen,
  Eraser,
  FlaskConical,
  LockKeyhole,
  LogOut,
  type LucideIcon,
  Monitor,
  Moon,
  Plus,
  Sun,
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
  /** Outside the palette's headings, it is listed only as the answer to a search. */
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
    keywords: "invalidate delete clear tag url prefix",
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
    label: "New firewall rule",
    icon: Plus,
    page: "cdn/firewall?tab=rules&rule=new",
    needs: "firewall:stage",
    keywords: "add create rate limit deny waf",
  },
  {
    label: "Block addresses",
    icon: Ban,
    page: "cdn/firewall?tab=ips&dialog=block",
    needs: "firewall:stage",
    keywords: "ban deny ip range firewall",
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
  keywords: "profile change name rename verify email address sso single sign-on sessions settings",
};

const RARE_ACTIONS: Destination[] = [
  {
    label: "Change password",
    icon: LockKeyhole,
    page: "account?dialog=password",
    keywords: "new reset set update",
  },
  { label: "Leave the team", icon: DoorOpen, page: "members?dialog=leave", keywords: "quit exit" },
  {
    label: "Sign out everywhere",
    icon: LogOut,
    page: "account?dialog=sign-out",
    keywords: "log out all sessions browsers devices",
  },
];

/** What the palette does without going to a page. */
export interface Effects {
  newTeam(): void;
  setTheme(theme: string): void;
  signOut(): void;
}

function preferences({ setTheme, signOut }: Effects): Command[] {
  const group = "Preferences";
  const theme = (name: string, icon: LucideIcon, words: string) => ({
    group,
    label: `${name} theme`,
    icon,
    keywords: `${words} mode appearance colours colors switch toggle`,
    effect: () => setTheme(name.toLowerCase()),
  });
  return [
    theme("Light", Sun, "day"),
    theme("Dark", Moon, "night"),
    theme("System", Monitor, "automatic"),
    {
      group,
      label: "Sign out",
      icon: LogOut,
      keywords: "log out log off sign off",
      effect: signOut,
    },
  ];
}

/** All the places that the person's role lets them go, from the open project or from none. */
export function listCommands(
  { team, teams, projectNames }: Workspace,
  open: string | undefined,
  effects: Effects,
): Command[] {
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
    {
      group: "Actions",
      label: "New team",
      icon: Plus,
      keywords: "add create organisation organization workspace",
      effect: effects.newTeam,
    },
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
    ...preferences(effects),
    ...from(RARE_ACTIONS, { group: "Rare" }),
    ...others.flatMap(within),
  ];
}

const FILLERS = ["a", "an", "the", "my", "this"];

/** The commands that have every typed word: those here before those in other projects, and by label before by keyword. */
export function searchCommands(commands: Command[], typed: string): Command[] {
  const query = typed.trim().toLowerCase();
  const words = query
    .split(/\s+/)
    .filter((word, _, all) => all.length === 1 || !FILLERS.includes(word));
  // "logout" and "log-out" are "log out".
  const joined = (text: string) =>
    text.toLowerCase().replace(/(?<=sign|log)[ -](?=out|off|on)/g, "");
  const hasWords = (text: string) => words.every((word) => joined(text).includes(joined(word)));
  function rank({ label, isRemote }: Command): number {
    const name = label.toLowerCase();
    const hasSome = words.some((word) => name.includes(word));
    const steps = [name === query, name.startsWith(query), hasWords(name), hasSome, true];
    return steps.indexOf(true) + (isRemote ? steps.length : 0);
  }
  return commands
    .filter(({ label, place = "", keywords = "" }) => hasWords(`${label} ${place} ${keywords}`))
    .sort((one, other) => rank(one) - rank(other));
}
