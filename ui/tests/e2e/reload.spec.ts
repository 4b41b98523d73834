import { expect } from "@playwright/test";

import { db, processor, test } from "./support/panel";
import { BUILD_TIMEOUT } from "./support/project";

test("the page survives a host restart, and a reload that adds a parameter", async ({
  project,
  panel,
  page,
}) => {
  project.writePlugin("Gain");
  const first = await project.dev();
  await panel.open(first);
  const input = await panel.inputDb();
  let navigations = 0;
  page.on("framenavigated", () => navigations++);

  await first.stop();
  await expect(panel.state).toHaveText("Reconnecting");
  await expect(panel.control("Gain", "Level")).toBeDisabled();
  await expect(panel.meter("Output")).toHaveAttribute("aria-valuetext", "no audio");

  await project.dev({ port: new URL(first.url).port });
  await panel.type("Gain", "Level", "0.5");
  await panel.expectOutputDb(input + db(0.5));

  project.writePlugin(
    "Gain, Added",
    processor("Added", `#[param(range = "0.0..=4.0", default = 3.0)] depth: f32`),
  );
  await expect(panel.control("Added", "Depth")).toHaveValue("0.75", BUILD_TIMEOUT);
  await expect(panel.control("Gain", "Level")).toHaveValue("0.25");
  await expect(panel.state).toHaveText(/Reloaded in \d+\.\d\d s/);
  expect(navigations).toBe(0);
});

test("a compile error appears as text, and clears", async ({ project, panel, page }) => {
  project.writePlugin("Gain");
  await panel.open(await project.dev());
  const input = await panel.inputDb();

  project.writePlugin("Gain", `compile_error!("<img src=x onerror=alert(1)>");`);
  const errors = page.getByRole("region", { name: "Errors" });
  await expect(errors).toContainText("error: <img src=x onerror=alert(1)>", BUILD_TIMEOUT);
  await expect(errors).toContainText("src/lib.rs:3");
  await expect(page.locator("[onerror]")).toHaveCount(0);
  await expect(page.getByRole("alert")).toContainText("The last good build is still playing");
  await expect(page).toHaveTitle("Build failed · Test");
  await panel.type("Gain", "Level", "0.5");
  await panel.expectOutputDb(input + db(0.5));

  project.writePlugin("Gain");
  await expect(errors).toBeHidden(BUILD_TIMEOUT);
  await expect(panel.state).toHaveText(/Live|Reloaded/);
});

test("a panic is shown with its place, and a retry recovers", async ({ project, panel, page }) => {
  project.writePlugin(
    "Fragile",
    processor("Fragile", "#[param] fail: bool", `assert!(!params.fail, "it broke");`),
  );
  await panel.open(await project.dev());
  const input = await panel.inputDb();

  await panel.control("Fragile", "Fail").click();
  const fault = page.getByRole("region", { name: "Fault" });
  await expect(fault).toContainText("it broke");
  await expect(fault).toContainText("src/lib.rs:");

  await panel.control("Fragile", "Fail").click();
  await page.getByRole("button", { name: "Retry" }).click();
  await expect(fault).toBeHidden(BUILD_TIMEOUT);
  await panel.expectOutputDb(input);
});

test("differences from the lock are shown until they are accepted", async ({ project, panel, page }) => {
  project.scaffold();
  await panel.open(await project.dev());

  project.replace("src/lib.rs", "Warmth, Gain]", "Warmth, Gain, Filter]");
  const differences = page.getByRole("region", { name: "Differences" });
  await expect(differences).toContainText("filter_cutoff_hz", BUILD_TIMEOUT);
  project.wavecraft("lock");
  await expect(differences).toBeHidden(BUILD_TIMEOUT);
});
