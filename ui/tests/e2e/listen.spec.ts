import { expect, type Page } from "@playwright/test";

import { db, test } from "./support/panel";

const RATE = 48_000;
const FRAMES = 2 ** 16;
/** Every sample of these ramps is different, and exact in a float. */
const STEPS = [1 / 2 ** 17, -1 / 2 ** 18];

function rampWav(): number[] {
  const samples = new Float32Array(2 * FRAMES).map((_, index) => (index >> 1) * (STEPS[index % 2] ?? 0));
  const header = Buffer.from("RIFF....WAVEfmt ....................data....");
  header.writeUInt32LE(36 + samples.byteLength, 4);
  const [float, stereo, bytesPerFrame, bits] = [3, 2, 8, 32];
  const format = [16, float | (stereo << 16), RATE, RATE * bytesPerFrame, bytesPerFrame | (bits << 16)];
  format.forEach((word, index) => header.writeUInt32LE(word, 16 + 4 * index));
  header.writeUInt32LE(samples.byteLength, 40);
  return [...header, ...new Uint8Array(samples.buffer)];
}

async function dropFile(page: Page, name: string, bytes: number[]) {
  const dataTransfer = await page.evaluateHandle(
    ([fileName, base64]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], fileName));
      return transfer;
    },
    [name, Buffer.from(bytes).toString("base64")] as const,
  );
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

/** Taps whatever the page connects to its speakers, and gives a way to read each channel's last samples. */
async function tapSpeakers(page: Page) {
  const taps = await page.evaluateHandle(() => {
    const analysers: AnalyserNode[] = [];
    AudioWorkletNode.prototype.connect = function (this: AudioWorkletNode, destination: AudioNode) {
      const connect = AudioNode.prototype.connect.bind(this) as (node: AudioNode) => AudioNode;
      const splitter = connect(new ChannelSplitterNode(this.context));
      for (const channel of [0, 1]) {
        analysers[channel] = new AnalyserNode(this.context, { fftSize: 8192 });
        splitter.connect(analysers[channel], channel);
      }
      return connect(destination);
    } as AudioNode["connect"];
    return analysers;
  });
  return {
    state: () => taps.evaluate(([left]) => left?.context.state),
    /** The different steps between each channel's consecutive samples. */
    steps: () =>
      taps.evaluate((analysers) =>
        analysers.map((analyser) => {
          const samples = new Float32Array(analyser.fftSize);
          analyser.getFloatTimeDomainData(samples);
          return [
            ...new Set(samples.subarray(1).map((sample, index) => sample - (samples[index] ?? NaN))),
          ].slice(0, 3);
        }),
      ),
  };
}

test("a dropped file plays through the plugin, and Listen here delivers it exactly", async ({
  project,
  panel,
  page,
}) => {
  project.writePlugin("Gain");
  const flags = ["--sample-rate", String(RATE)];
  const first = await project.dev({ flags });
  await panel.open(first);
  const speakers = await tapSpeakers(page);

  await dropFile(page, "a ramp & more.wav", rampWav());
  await expect(page.getByLabel("Input", { exact: true }).locator(":checked")).toContainText(
    "a ramp & more.wav",
  );
  await panel.type("Gain", "Level", "0.5");
  await page.getByRole("button", { name: "Mute" }).click();
  const listen = page.getByRole("button", { name: "Listen here" });
  // A loaded machine's stalls look like drift, which the page corrects by interpolating; a fresh start has none.
  await expect(async () => {
    if ((await listen.getAttribute("aria-pressed")) === "true") await listen.click();
    await listen.click();
    await expect
      .poll(speakers.steps, { intervals: [100], timeout: 5000 })
      .toEqual(STEPS.map((step) => [step / 2]));
  }).toPass({ timeout: 120_000 });

  await first.stop();
  await expect.poll(speakers.steps).toEqual([[0], [0]]);
  await project.dev({ flags, port: new URL(first.url).port });
  await expect.poll(speakers.steps).not.toEqual([[0], [0]]);

  await listen.click();
  await expect.poll(speakers.state).toBe("closed");
});

test("a dropped file that is no audio is refused, and the input plays on", async ({
  project,
  panel,
  page,
}) => {
  project.writePlugin("Gain");
  await panel.open(await project.dev());
  const input = await panel.inputDb();

  await dropFile(page, "notes.txt", [...Buffer.from("not audio")]);
  await expect(page.getByRole("alert")).toContainText("Could not play notes.txt");
  await page.getByRole("button", { name: "Dismiss" }).click();
  await expect(page.getByRole("alert")).toBeHidden();
  await panel.type("Gain", "Level", "0.5");
  await panel.expectOutputDb(input + db(0.5));
});
