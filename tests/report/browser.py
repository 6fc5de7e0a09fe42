"""Opens reports in headless Chromium, from files."""
import json
import os
import shutil
import time
from pathlib import Path
from typing import Any

FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync", "--window-size=1280,1000",
    "--allow-file-access-from-files",  # so that a test can import the page's modules one by one
]
PATIENCE = 180  # seconds; nothing here is timed


class Browser:
    def __init__(self, downloads: Path) -> None:
        from selenium import webdriver
        from selenium.webdriver.chrome.service import Service

        options: Any = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        self.driver: Any = webdriver.Chrome(service=Service(str(shutil.which("chromedriver"))), options=options)
        self.driver.set_script_timeout(PATIENCE)
        self.command("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(downloads))
        self.downloads = downloads

    def command(self, name: str, **parameters: object) -> Any:
        return self.driver.execute_cdp_cmd(name, parameters)

    def run(self, script: str, *arguments: object) -> Any:
        return self.driver.execute_script(script, *arguments)

    def find(self, selector: str) -> Any:
        return self.driver.find_element("css selector", selector)

    def click(self, element: Any) -> None:
        self.run("arguments[0].scrollIntoView({block: 'center'})", element)  # clear of the menu, which stays on top
        element.click()

    def texts(self, selector: str) -> list[str]:
        return list(self.run("return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector))

    def open(self, folder: Path, width: int = 1280) -> None:
        """Opens a result's report, and checks that it draws every figure without an error or a request."""
        self.driver.get("about:blank")
        self.driver.get_log("performance")
        self.command("Emulation.setDeviceMetricsOverride", width=width, height=1000, deviceScaleFactor=1, mobile=False)
        page = (folder / "report.html").as_uri()
        self.driver.get(page)
        self.settle()
        events = [json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance")]
        requests = {e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"}
        assert {url for url in requests if not url.startswith("data:")} == {page}

    def settle(self) -> None:
        """Waits for the figures, and checks them."""
        assert self.driver.get_log("browser") == []
        self.driver.execute_async_script("""
            const look = () => ('drawn' in document.documentElement.dataset ? arguments[0]() : setTimeout(look, 20));
            look();""")
        assert self.driver.get_log("browser") == []
        assert self.texts("figure:not([hidden] *):not(:has(svg path)) h3") == []
        text = self.run("return document.querySelector('main').textContent")
        assert not [word for word in ("NaN", "undefined", "null", "[object") if word in text]
        assert self.run("return document.documentElement.scrollWidth <= document.documentElement.clientWidth")

    def figure(self, title: str) -> Any:
        found = self.run("""
            const titles = [...document.querySelectorAll('figure h3')];
            return titles.find(title => title.textContent === arguments[0])?.closest('figure')""", title)
        assert found, self.texts("figure h3")
        return found

    def tooltips(self, title: str) -> dict[str, dict[str, str]]:
        """For each area's id, what pointing at it shows on the map with this title."""
        return dict(self.run("""
            return [...arguments[0].querySelectorAll('.areas path')].map(shape => {
              shape.dispatchEvent(new PointerEvent('pointermove', {bubbles: true}));
              const tip = document.getElementById('tooltip');
              const pairs = [...tip.querySelectorAll('dt')].map(dt => [dt.textContent, dt.nextSibling.textContent]);
              return [shape.dataset.id, Object.fromEntries([['heading', tip.firstChild.textContent], ...pairs])];
            })""", self.figure(title)))

    def choose(self, section: str, option: str) -> None:
        from selenium.webdriver.support.select import Select

        menu: Any = Select
        menu(self.find(f"#{section} select")).select_by_visible_text(option)
        self.settle()

    def download(self, title: str, button: str, name: str) -> bytes:
        self.click(self.figure(title).find_element("xpath", f".//button[text()='{button}']"))
        deadline = time.monotonic() + PATIENCE
        while not (self.downloads / name).exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        return (self.downloads / name).read_bytes()


def shows(text: str, value: float | str) -> bool:
    """Whether a number on the page is the value, rounded to the digits shown."""
    if text[0] in "<>":
        return (float(value) < float(text[1:])) == (text[0] == "<")
    mantissa, _, exponent = text.replace("−", "-").replace(",", "").partition("e")
    scale = 10.0 ** int(exponent or 0)
    return abs(float(mantissa) * scale - float(value)) <= 0.5001 * scale / 10.0 ** len(mantissa.partition(".")[2])
