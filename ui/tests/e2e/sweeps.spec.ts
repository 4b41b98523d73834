import { expect } from "@playwright/test";

import { db, test } from "./support/panel";

const SILENT = -60;

test("the oscillator's switch and level move the meters", async ({ project, panel }) => {
  project.writePlugin("Oscillator");
  await panel.open(await project.dev({ input: "none" }));
  await expect(panel.meter("Output")).toHaveAttribute("aria-valuetext", "−∞ dB");

  await panel.control("Oscillator", "Enabled").click();
  for (const level of [0.1, 0.25, 0.5, 0.9]) {
    await panel.control("Oscillator", "Level").fill(String(level));
    await panel.expectOutputDb(db(level));
  }
  expect(await panel.peakDb("Input")).toBe(SILENT);
  await panel.control("Oscillator", "Enabled").click();
  await panel.expectOutputDb(SILENT);
});

test("the filter's cutoff and mode follow its response", async ({ project, panel }) => {
  project.writePlugin("Filter");
  await panel.open(await project.dev({ input: "sine:1000" }));
  const input = await panel.inputDb();
  const butterworthDb = (ratio: number) => db(1 / Math.sqrt(1 + ratio ** 4));

  for (const cutoff of [250, 500, 1000, 8000]) {
    await panel.type("Filter", "Cutoff", `${cutoff} Hz`);
    await panel.expectOutputDb(input + butterworthDb(1000 / cutoff));
  }
  await panel.control("Filter", "Mode").selectOption("High-pass");
  await panel.type("Filter", "Cutoff", "2 kHz");
  await panel.expectOutputDb(input + butterworthDb(2));
  await panel.bypass("Filter");
  await panel.expectOutputDb(input);
});

test("the saturator's drive raises the level less and less, and its output trims it", async ({
  project,
  panel,
}) => {
  project.writePlugin("Saturator");
  await panel.open(await project.dev({ input: "sine:200" }));
  const input = await panel.inputDb();
  const curvedDb = (driveDb: number) => {
    const peak = 10 ** ((input + driveDb) / 20);
    return db(peak / Math.sqrt(1 + peak * peak));
  };

  for (const drive of [0, 10, 20, 30]) {
    await panel.type("Saturator", "Drive", `${drive} dB`);
    await panel.expectOutputDb(curvedDb(drive));
  }
  await panel.type("Saturator", "Output", "-12");
  await panel.expectOutputDb(curvedDb(30) - 12);
  await panel.type("Saturator", "Mix", "0");
  await panel.expectOutputDb(input);
});

test("gain moves the output alone, and a clip stays lit until it is cleared", async ({
  project,
  panel,
  page,
}) => {
  project.writePlugin("Gain, Gain, Gain, Gain");
  await panel.open(await project.dev());
  const input = await panel.inputDb();

  for (const level of [0.25, 0.5, 2]) {
    await panel.control("Gain", "Level").fill(String(level / 2));
    await panel.expectOutputDb(input + db(level));
  }
  expect(await panel.peakDb("Input")).toBe(input);

  const clipped = page.getByRole("button", { name: "Output clipped" });
  await expect(clipped).toBeHidden();
  for (const card of ["Gain 2", "Gain 3", "Gain 4"]) await panel.control(card, "Level").press("End");
  await expect(clipped).toBeVisible();
  await panel.control("Gain", "Level").press("Home");
  await panel.expectOutputDb(SILENT);
  await clipped.click();
  await expect(clipped).toBeHidden();
});
