import { buttonStyles } from "@/components/ui/button-styles";
import { CardFooter } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import type { Page } from "@/lib/control/base/pagination";
import type { Deployment } from "@/lib/control/cdn/deployments/deployment";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import { DeploymentBadges } from "./badges";
import { MakeLiveButton } from "./make-live";
import { DeploymentSource } from "./source";

interface DeploymentsTableProps {
  project: Project;
  page: Page<Deployment>;
  /** The list's own path. */
  path: string;
  isFirstPage: boolean;
}

const HEAD = (
  <>
    <Th>Deployment</Th>
    <Th wide>Environment</Th>
    <Th wide numeric>
      Created
    </Th>
    <Th>
      <span className="sr-only">Actions</span>
    </Th>
  </>
);

/** Where room is short, the project's name gives way to the part that tells deployments apart. */
function Hostname({ name }: { name: string }) {
  const cut = Math.max(0, name.lastIndexOf("-"));
  return (
    <>
      <span className="truncate">{name.slice(0, cut)}</span>
      <span className="max-w-full shrink-0 truncate">{name.slice(cut)}</span>
    </>
  );
}

export function DeploymentsTable({ project, page, path, isFirstPage }: DeploymentsTableProps) {
  const pageLink = buttonStyles({ size: "sm" });
  return (
    <>
      <Table label="Deployments" head={HEAD}>
        {page.items.map((deployment) => {
          const badges = <DeploymentBadges deployment={deployment} live={project.production} />;
          return (
            <Tr key={deployment.id}>
              <Td className="w-full max-w-0 md:w-2/5">
                <Link
                  href={`${path}/${deployment.id}`}
                  data-opens-row
                  aria-label={deployment.hostname}
                  className="flex rounded-sm font-mono text-[13px] after:absolute after:inset-0"
                >
                  <Hostname name={deployment.hostname} />
                </Link>
                <p className="mt-0.5 flex items-center gap-1.5 text-muted text-xs">
                  <DeploymentSource deployment={deployment} />
                </p>
                <div className="mt-1.5 md:hidden">{badges}</div>
              </Td>
              <Td wide>{badges}</Td>
              <Td wide numeric className="text-muted">
                <RelativeTime at={deployment.createdAt} /> by {deployment.creatorName}
              </Td>
              <Td numeric>
                <MakeLiveButton project={project} deployment={deployment} size="sm" />
              </Td>
            </Tr>
          );
        })}
      </Table>
      {(!isFirstPage || page.next !== null) && (
        <CardFooter>
          <nav aria-label="Pages" className="flex gap-2">
            {!isFirstPage && (
              <Link href={path} className={pageLink}>
                Newest
              </Link>
            )}
            {page.next !== null && (
              <Link href={`${path}?until=${page.next}`} className={pageLink}>
                Older
              </Link>
            )}
          </nav>
        </CardFooter>
      )}
    </>
  );
}
