"""Cuts the tutorial's pictures out of its reports. Run it in the folder where the tutorial's commands were run."""
import base64
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests" / "report"))
from browser import Browser  # noqa: E402

# The picture, its result, the section of the report, and how many of that section's figures.
PICTURES = [("maps", "smoothed", "maps", 4), ("check", "checked", "densities", 3),
            ("fit", "adjusted", "goodness-of-fit", 1)]
BOUNDS = """
    const section = document.getElementById(arguments[0]);
    const figures = [...section.querySelectorAll('figure')].slice(0, arguments[1]).map(e => e.getBoundingClientRect());
    const top = figures[0].top + scrollY - 8;
    return {x: 0, y: top, width: innerWidth, height: Math.max(...figures.map(f => f.bottom)) + scrollY + 8 - top};"""

browser = Browser(Path.cwd())
try:
    browser.command("Emulation.setScrollbarsHidden", hidden=True)
    for name, result, section, count in PICTURES:
        browser.open(Path(result).resolve(), width=1100)
        clip = {**browser.run(BOUNDS, section, count), "scale": 1}
        shot = browser.command("Page.captureScreenshot", captureBeyondViewport=True, clip=clip)
        (ROOT / "docs" / "images" / f"tutorial-{name}.png").write_bytes(base64.b64decode(shot["data"]))
finally:
    browser.driver.quit()
