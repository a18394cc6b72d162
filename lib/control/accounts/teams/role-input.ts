import { z } from "zod";
import { ROLES } from "./permissions";

export const roleInput = z.enum(ROLES, { error: `Use one of ${ROLES.join(", ")}.` });
