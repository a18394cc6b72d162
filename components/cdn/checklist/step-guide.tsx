"use client";

import { CureText } from "@/components/cdn/cure";
import { NewDeploymentButton } from "@/components/cdn/deployments/new-deployment";
import { ProjectCommand } from "@/components/cdn/project-command";
import { Callout } from "@/components/ui/callout";
import { CodeBlock } from "@/components/ui/code";
import { Link } from "@/components/ui/link";
import { teamPath } from "@/components/workspace/paths";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import type { Explanation } from "@/lib/protocol/cache/explain";

export const STEPS = [
  ["deployed", "Deploy a site"],
  ["requested", "Send a request"],
  ["hit", "Get a HIT"],
  ["purged", "Purge it"],
] as const;

type Step = (typeof STEPS)[number][0];

export interface Site {
  project: Project;
  /** Where the CLI finds this server. */
  apiUrl: string;
}

const LINK = "font-medium text-ink underline underline-offset-4";

function Login({ apiUrl }: { apiUrl: string }) {
  const { team } = useWorkspace();
  return (
    <details className="text-[13px]">
      <summary className="w-fit rounded-sm hover:text-ink">First time with the CLI?</summary>
      <p className="my-2">
        Run this, and paste{" "}
        <Link href={teamPath(team.slug, "tokens?dialog=token")} className={LINK}>
          a new API token
        </Link>{" "}
        when it asks.
      </p>
      <CodeBlock text={`selvedge login --api ${apiUrl}`} label="the login command" />
    </details>
  );
}

/** How to take one step, in the browser and in a terminal. */
export function StepGuide({
  step,
  obstacle,
  project,
  apiUrl,
}: Site & { step: Step; obstacle: Explanation | null }) {
  const purgeRefusal = useRefusal("purge:preview");
  const curl = <CodeBlock text={`curl -s -o /dev/null -D - ${project.url}`} label="the command" />;
  switch (step) {
    case "deployed":
      return (
        <>
          <p>Give the project the URL of a running site, or deploy a folder of static files.</p>
          <div>
            <NewDeploymentButton project={project} label="Add an origin" />
          </div>
          <ProjectCommand project={project} words="deploy <folder> --prod" />
          <Login apiUrl={apiUrl} />
        </>
      );
    case "requested":
      return (
        <>
          <p>
            <a href="#send" className={LINK}>
              Send one from this page
            </a>
            , or from a terminal. The header{" "}
            <code className="text-[13px] text-ink">x-vercel-cache</code> says what the edge did.
          </p>
          {curl}
        </>
      );
    case "hit":
      return (
        <>
          <p>Ask for the same page again. If the edge could keep a copy, it answers from that.</p>
          {obstacle && (
            <Callout tone="warn">
              Nothing was kept. {obstacle.why} {obstacle.cure && <CureText {...obstacle.cure} />}
            </Callout>
          )}
          {curl}
        </>
      );
    case "purged":
      return (
        <>
          <p>
            {purgeRefusal ?? (
              <>
                <Link href="?dialog=purge" scroll={false} className={LINK}>
                  Make a purge
                </Link>
                , here or from a terminal, and the edge fetches the page again. To purge less than
                everything, have the origin name tags in{" "}
                <code className="text-[13px] text-ink">Vercel-Cache-Tag</code>.
              </>
            )}
          </p>
          <ProjectCommand project={project} words="cache invalidate --tag '*'" />
          <Login apiUrl={apiUrl} />
        </>
      );
  }
}
