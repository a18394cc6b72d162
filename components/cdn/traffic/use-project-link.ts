"use client";

import { useParams } from "next/navigation";
import { projectPath } from "@/components/workspace/paths";

const PAGES = {
  traffic: "cdn",
  requests: "observability/requests",
  advice: "observability/advice",
};

/** Makes links between the open project's views of its traffic. */
export function useProjectLink() {
  const { team, project } = useParams<{ team: string; project: string }>();
  return (page: keyof typeof PAGES, filters: Record<string, string | undefined> = {}) => {
    const given = Object.entries(filters).flatMap(([name, value]) =>
      value ? [[name, value]] : [],
    );
    const query = given.length > 0 ? `?${new URLSearchParams(given)}` : "";
    return projectPath(team, project, PAGES[page]) + query;
  };
}
