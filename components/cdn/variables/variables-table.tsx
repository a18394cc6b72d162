"use client";

import { Eye, EyeOff, Plus } from "lucide-react";
import { useState } from "react";
import { removeVariableAction } from "@/app/actions/variables";
import { RowActions } from "@/components/cdn/row-actions";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { CopyText } from "@/components/ui/code";
import { DialogButton } from "@/components/ui/dialog-button";
import { plural } from "@/components/ui/format";
import { Link } from "@/components/ui/link";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { SearchFilter } from "@/components/ui/url-filters";
import { useRefusal } from "@/components/workspace/workspace";
import { lossToRoutes } from "@/lib/control/cdn/variables/cautions";
import type { ListedVariable } from "@/lib/control/cdn/variables/read-variables";
import { TARGET_NAMES } from "./target-names";
import { describeVariable, useVariable } from "./use-variable";
import { EditVariableDialog, VariableDialog } from "./variable-dialog";

const SEARCHABLE_FROM = 10;

const HEAD = (
  <>
    <Th>Name</Th>
    <Th>Value</Th>
    <Th wide numeric>
      Updated
    </Th>
    <Th className="w-px">
      <span className="sr-only">Actions</span>
    </Th>
  </>
);

export function AddVariableButton({ projectId }: { projectId: string }) {
  return (
    <DialogButton
      opensAs="variable"
      variant="primary"
      refusal={useRefusal("project:write")}
      dialog={(close) => <VariableDialog projectId={projectId} onClose={close} />}
    >
      <Plus /> New variable
    </DialogButton>
  );
}

interface ValueProps {
  projectId: string;
  variable: ListedVariable;
}

function Revealed({ projectId, variable: { id, key } }: ValueProps) {
  const { data, error } = useVariable(projectId, id, "row");
  if (error) {
    return (
      <span role="alert" className="text-[13px] text-bad">
        {error.message}
      </span>
    );
  }
  if (!data) return <span className="text-muted">…</span>;
  return <CopyText text={data.value ?? ""} label={`the value of ${key}`} />;
}

function Value(props: ValueProps) {
  const { key, type, isReadable } = props.variable;
  const [shown, setShown] = useState(false);
  if (type === "sensitive") return <Badge>Sensitive</Badge>;
  if (!isReadable)
    return <span className="text-[13px] text-bad">The secret key has changed. Set it again.</span>;
  return (
    <div className="flex items-center gap-1">
      <Button
        variant="ghost"
        size="icon"
        aria-label={`Show the value of ${key}`}
        aria-pressed={shown}
        onClick={() => setShown(!shown)}
      >
        {shown ? <EyeOff /> : <Eye />}
      </Button>
      {shown ? (
        <Revealed {...props} />
      ) : (
        <span aria-hidden className="truncate text-muted">
          ••••••••
        </span>
      )}
    </div>
  );
}

export function VariablesTable({
  projectId,
  variables,
  sources,
}: {
  projectId: string;
  variables: ListedVariable[];
  /** The Marketplace resources that variables come from, which alone can change them. */
  sources: { connectionId: string; name: string; href: string }[];
}) {
  const search = useUrlState("search")[0]?.trim().toLowerCase() ?? "";
  const found = variables.filter(({ key }) => key.toLowerCase().includes(search));
  return (
    <>
      {(variables.length >= SEARCHABLE_FROM || search) && (
        <search className="flex items-center gap-4 px-5 py-3">
          <SearchFilter name="search" label="Search by name" />
          <span role="status" className="text-[13px] text-muted tabular-nums">
            {plural(found.length, "variable")}
          </span>
        </search>
      )}
      <Table label="Environment variables" head={HEAD}>
        {found.map((variable) => {
          const { key, type, target, usedBy, updatedAt } = variable;
          const where = target.map((name) => TARGET_NAMES[name]).join(", ");
          const source = sources.find(({ connectionId }) => connectionId === variable.connectionId);
          return (
            <Tr key={variable.id}>
              <Td className="w-2/5 max-w-0">
                <code title={variable.key} className="block truncate text-[13px]">
                  {variable.key}
                </code>
                <p className="text-muted text-xs" title={usedBy.join("\n")}>
                  {where}
                  {usedBy.length > 0 && ` · used by ${plural(usedBy.length, "route")}`}
                </p>
              </Td>
              <Td className="w-2/5 max-w-0">
                <Value projectId={projectId} variable={variable} />
              </Td>
              <Td wide numeric className="text-muted">
                <RelativeTime at={variable.updatedAt} />
              </Td>
              <Td>
                {source ? (
                  <Link
                    href={source.href}
                    className="ml-auto block w-fit max-w-24 truncate rounded-sm text-[13px] text-accent underline-offset-4 hover:underline sm:max-w-40"
                  >
                    From {source.name}
                  </Link>
                ) : (
                  <RowActions
                    name={variable.key}
                    editor={(close) => (
                      <EditVariableDialog projectId={projectId} listed={variable} onClose={close} />
                    )}
                    removal={{
                      description: `${lossToRoutes(usedBy, variable) ?? `It goes at once from: ${where}.`} It cannot be brought back.`,
                      current: { key, type, target, usedBy, updatedAt },
                      describe: (version) => ({
                        ...describeVariable(version),
                        Updated: <RelativeTime at={version.updatedAt} />,
                      }),
                      submitLabel: "Remove variable",
                      action: removeVariableAction,
                      input: { project: projectId, id: variable.id },
                    }}
                  />
                )}
              </Td>
            </Tr>
          );
        })}
      </Table>
    </>
  );
}
