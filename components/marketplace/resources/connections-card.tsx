"use client";

import { Plug, Unplug } from "lucide-react";
import { useState } from "react";
import { toast } from "sonner";
import { connectProjectAction, disconnectProjectAction } from "@/app/actions/resources";
import { TargetCheckboxes } from "@/components/cdn/variables/target-checkboxes";
import { TARGET_NAMES } from "@/components/cdn/variables/target-names";
import { useAction } from "@/components/hooks/use-action";
import { Avatar } from "@/components/ui/avatar";
import { Card } from "@/components/ui/card";
import { ConfirmButton } from "@/components/ui/confirm-button";
import { DialogButton } from "@/components/ui/dialog-button";
import { SelectField, TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { Link } from "@/components/ui/link";
import { EmptyState } from "@/components/ui/states";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { projectPath } from "@/components/workspace/paths";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import { TARGETS } from "@/lib/control/cdn/variables/targets";
import type { Resource } from "@/lib/control/marketplace/model/resource";

interface ConnectionsProps {
  resource: Resource;
  secretNames: string[];
}

const HEAD = (
  <>
    <Th>Project</Th>
    <Th wide>Prefix</Th>
    <Th className="w-px">
      <span className="sr-only">Actions</span>
    </Th>
  </>
);

function ConnectDialog({
  resource,
  secretNames: [example],
  projects,
  onClose,
}: ConnectionsProps & { projects: string[]; onClose(): void }) {
  const [prefix, setPrefix] = useState("");
  const { team } = useWorkspace();
  const action = useAction(connectProjectAction, {
    fields: ["project", "prefix"],
    onSuccess() {
      toast.success("Connected the project");
      onClose();
    },
  });
  return (
    <FormDialog
      title="Connect a project"
      description={`The secrets of ${resource.name} become its environment variables, and follow each rotation.`}
      submitLabel="Connect"
      action={action}
      onSubmit={(values) =>
        action.run({
          team: team.id,
          resource: resource.id,
          project: values.project,
          targets: TARGETS.filter((target) => values[target]),
          prefix,
        })
      }
      onClose={onClose}
    >
      <SelectField label="Project" name="project" error={action.errors.project}>
        {projects.map((name) => (
          <option key={name}>{name}</option>
        ))}
      </SelectField>
      <TargetCheckboxes />
      <TextField
        label="Prefix"
        code
        placeholder="Optional"
        value={prefix}
        onChange={(event) => setPrefix(event.target.value)}
        hint={
          example && (
            <span className="wrap-anywhere">
              The project gets <code>{prefix + example}</code>.
            </span>
          )
        }
        error={action.errors.prefix}
      />
    </FormDialog>
  );
}

export function ConnectionsCard({ resource, secretNames }: ConnectionsProps) {
  const { team, projectNames } = useWorkspace();
  const { connections } = resource;
  const refusal = useRefusal("integration:install");
  const free = projectNames.filter((name) => !connections.some((one) => one.projectName === name));
  const noneFree =
    projectNames.length > 0 ? "Every project is connected." : "The team has no project yet.";
  const connect = (
    <DialogButton
      size="sm"
      variant={connections.length > 0 ? "secondary" : "primary"}
      refusal={refusal ?? (free.length > 0 ? undefined : noneFree)}
      dialog={(close) => (
        <ConnectDialog {...{ resource, secretNames }} projects={free} onClose={close} />
      )}
    >
      <Plug /> Connect a project
    </DialogButton>
  );
  return (
    <Card title="Connected projects" action={connect}>
      {connections.length === 0 ? (
        <EmptyState
          icon={Plug}
          title="No projects connected"
          description="A connected project gets the secrets as environment variables."
        />
      ) : (
        <Table label="Connected projects" head={HEAD}>
          {connections.map(({ id, projectName, targets, prefix }) => (
            <Tr key={id}>
              <Td className="w-2/3 max-w-0">
                <div className="flex items-center gap-3">
                  <Avatar name={projectName} className="size-7 text-xs" />
                  <div className="min-w-0">
                    <Link
                      href={projectPath(team.slug, projectName, "settings/variables")}
                      className="block truncate rounded-sm font-medium underline-offset-4 hover:underline"
                    >
                      {projectName}
                    </Link>
                    <p className="text-muted text-xs">
                      {targets.map((target) => TARGET_NAMES[target]).join(", ")}
                    </p>
                  </div>
                </div>
              </Td>
              <Td wide className="w-1/3 max-w-0 truncate">
                {prefix ? (
                  <code className="text-[13px]">{prefix}</code>
                ) : (
                  <span className="text-muted">None</span>
                )}
              </Td>
              <Td numeric>
                <ConfirmButton
                  variant="ghost"
                  size="icon"
                  aria-label={`Disconnect ${projectName}`}
                  refusal={refusal}
                  question={{
                    title: `Disconnect ${projectName}?`,
                    description: `It loses the variables of ${resource.name} at once. The resource keeps its data.`,
                    submitLabel: "Disconnect",
                    action: disconnectProjectAction,
                    input: { resource: resource.id, connection: id },
                    onDone: () => toast.success(`Disconnected ${projectName}`),
                  }}
                >
                  <Unplug />
                </ConfirmButton>
              </Td>
            </Tr>
          ))}
        </Table>
      )}
    </Card>
  );
}
