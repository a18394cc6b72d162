import { SMTPServer } from "smtp-server";

/** An SMTP server on a loopback port that keeps what it is sent. `mail` is the setting that leads to it. */
export async function startMailbox() {
  const letters = [];
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ["STARTTLS"],
    disableReverseLookup: true,
    async onData(stream, { envelope }, done) {
      const text = Buffer.concat(await stream.toArray()).toString();
      letters.push({
        to: envelope.rcptTo[0].address,
        text: text.replaceAll("=\r\n", "").replaceAll("=3D", "="),
      });
      done();
    },
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const stop = () => new Promise((resolve) => server.close(resolve));
  const url = `smtp://127.0.0.1:${server.server.address().port}`;
  return { letters, mail: { url, from: "a@example.test" }, stop };
}
