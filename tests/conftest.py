import os
import shutil
import signal

import pytest

CHROMIUM_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--window-size=1280,900"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)

# A bound above a checked plan, or a method that fails, must fail the test and not just leave a note.
os.environ["ROUTEBOUND_STRICT"] = "1"
# Tests run side by side, so a search takes one core unless its test asks for workers.
os.environ["ROUTEBOUND_CORES"] = "1"

# A shell's background job ignores Ctrl-C, and so would the commands that these tests interrupt.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def brief_bounds(monkeypatch):
    """Under `iterations` the bounds do a second's work, unless all seeds are asked for, as in .ci/run."""
    if os.environ.get("ROUTEBOUND_SEEDS") != "all":
        monkeypatch.setattr("routebound.bounds.portfolio._REPEATABLE_SECONDS", 1.0)


@pytest.fixture(scope="session")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver", reason="page tests need selenium")
    chromium, driver = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("page tests need chromium and chromedriver on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in (*CHROMIUM_FLAGS, *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else [])):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome
