import { useLayoutEffect, useState } from "react";

import { Icon } from "./Icon";

const STORAGE_KEY = "wavecraft.theme.v1";

/** Switches between the system's theme and its opposite, and remembers which. */
export function ThemeButton() {
  const [theme, setTheme] = useState(rememberedTheme);

  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
    try {
      localStorage.setItem(STORAGE_KEY, theme);
    } catch {
      // Where storage is blocked, the choice lasts as long as the page.
    }
  }, [theme]);

  function toggle() {
    const opposite = matchMedia("(prefers-color-scheme: dark)").matches ? "light" : "dark";
    setTheme(theme === opposite ? "system" : opposite);
  }

  const label = "Switch between light and dark";
  return (
    <button
      type="button"
      className="wc-button square theme"
      aria-label={label}
      title={label}
      onClick={toggle}
    >
      <Icon name="theme" />
    </button>
  );
}

function rememberedTheme(): string {
  try {
    return localStorage.getItem(STORAGE_KEY) ?? "system";
  } catch {
    return "system";
  }
}
