import { ApiClient } from "../api-client";
import type { CommandSpec } from "../invocation";

export const whoamiCommand: CommandSpec = {
  path: "whoami",
  summary: "Show who the token stands for",
  examples: ["whoami"],
  async run(invocation) {
    type Body = { user: { id: string; username: string; email: string; name: string } };
    const { id, username, email, name } = (
      await new ApiClient(invocation).request<Body>("GET", "/v2/user")
    ).user;
    return { message: `${name} <${email}>`, data: { user: { id, username, email, name } } };
  },
};
