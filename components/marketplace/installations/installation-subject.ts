import { planMember } from "@/lib/control/marketplace/contract/compared";
import type { Plan } from "@/lib/control/marketplace/contract/objects";
import type { Installation } from "@/lib/control/marketplace/model/installation";
import { planNamed } from "../plans/plan-summary";

interface Members {
  billingPlanId: string | null;
  billingPlan?: Plan | null;
}

/** What a change of plan or an uninstall says that it saw. `next` is the plan that is asked for. */
export function installationSubject(installation: Installation, next?: Plan) {
  const current: Members = planMember(installation);
  const describe = ({ billingPlanId, billingPlan }: Members) => ({
    Plan: planNamed(billingPlanId, [billingPlan, installation.billingPlan, next]),
  });
  return { current, describe };
}
