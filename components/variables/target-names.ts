import type { Target } from "@/lib/variables/targets";

export const TARGET_NAMES: Record<Target, string> = {
  production: "Production",
  preview: "Preview",
  development: "Development",
};
