"use client";

import { CodeBlock } from "@/components/ui/code";
import { useWorkspace } from "@/components/workspace/workspace";

interface ProjectCommandProps {
  project: { name: string };
  words: string;
  /** What `selvedge run` is to start. */
  program?: string;
}

/** A CLI command, aimed at this project and team. Another team may have a project of the same name. */
export function ProjectCommand({ project, words, program }: ProjectCommandProps) {
  const { team } = useWorkspace();
  const command = `selvedge ${words} --project ${project.name} --scope ${team.slug}`;
  return <CodeBlock text={program ? `${command} -- ${program}` : command} label="the command" />;
}
