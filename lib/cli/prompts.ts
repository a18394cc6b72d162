import { confirm, isCancel, password, select, text } from "@clack/prompts";
import { plainText } from "@/lib/protocol/text/plain-text";
import { CliError } from "./outcome";

function cancelled(): CliError {
  return new CliError("cancelled", "Cancelled. Nothing was changed.");
}

export async function ask(message: string, secret = false): Promise<string> {
  const answer = await (secret ? password : text)({
    message: plainText(message),
    validate: (value?: string) => (value?.trim() ? undefined : "Enter a value."),
  });
  if (isCancel(answer)) throw cancelled();
  return answer.trim();
}

export async function agree(message: string): Promise<void> {
  if ((await confirm({ message: plainText(message), initialValue: false })) !== true)
    throw cancelled();
}

export async function choose(
  message: string,
  choices: { id: string; name: string }[],
): Promise<string> {
  const answer = await select({
    message: plainText(message),
    options: choices.map(({ id, name }) => ({ value: id, label: plainText(name) })),
  });
  if (isCancel(answer)) throw cancelled();
  return answer;
}
