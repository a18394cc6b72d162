/** The members by which a write says what it saw, beyond those that a record has. Forms and operations share them. */
import type { JsonObject, Plan } from "./objects";

export const SETTING = "metadata.";

/** Each setting as a member of its own, so that two people may change different ones. */
export function settingMembers(metadata: JsonObject): Record<`metadata.${string}`, unknown> {
  return Object.fromEntries(Object.entries(metadata).map(([key, value]) => [SETTING + key, value]));
}

/** The reverse of `settingMembers`. */
export function settingsIn(members: object): JsonObject {
  return Object.fromEntries(
    Object.entries(members).flatMap(([name, value]) =>
      name.startsWith(SETTING) ? [[name.slice(SETTING.length), value]] : [],
    ),
  );
}

/** A plan is compared by its id, since its provider may reword it. */
export function planMember({ billingPlan }: { billingPlan: Plan | null }) {
  return { billingPlanId: billingPlan?.id ?? null };
}
