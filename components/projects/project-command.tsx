"use client";

import { useWorkspace } from "@/components/shell/workspace";
import { CodeBlock } from "@/components/ui/code";

/** A CLI command, aimed at this project and team. */
export function ProjectCommand({ project, words }: { project: { name: string }; words: string }) {
  const { team } = useWorkspace();
  return (
    <CodeBlock
      text={`selvedge ${words} --project ${project.name} --scope ${team.slug}`}
      label="the command"
    />
  );
}
