"""The served page, used through a real browser as a dispatcher would."""

from contextlib import suppress
from importlib import resources

from selenium.common import StaleElementReferenceException
from selenium.webdriver import ActionChains

from support.served import encoded, until

_DROP = """
const transfer = new DataTransfer();
for (const { name, content } of arguments[0]) {
  transfer.items.add(new File([Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0))], name));
}
document.body.dispatchEvent(new DragEvent("drop", { dataTransfer: transfer, bubbles: true, cancelable: true }));
"""
_SERIOUS = """
const done = arguments[0];
const isSerious = (finding) => ["serious", "critical"].includes(finding.impact);
axe.run({ resultTypes: ["violations"] })
  .then(({ violations }) => done(violations.filter(isSerious).map((one) => [one.id, one.nodes[0].html])));
"""
_REDRAWS = 5
_WAIT_SECONDS = 60


class Dispatcher:
    def __init__(self, browser, server, downloads):
        self.browser = browser
        self.server = server
        self.downloads = downloads
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(downloads)})
        browser.get(f"{server.url}/#token={server.token}")
        self.find(".drop")

    def open(self, address):
        self.browser.get(f"{self.server.url}/#{address}")

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def find(self, selector, text=""):
        def found():
            try:
                return not self.all("[aria-busy]") and next((one for one in self.all(selector) if text in one.text), 0)
            except StaleElementReferenceException:
                return None

        try:
            return until(found, _WAIT_SECONDS)
        except AssertionError:
            raise AssertionError(f"no {selector} with {text!r} in: {self.all('body')[0].text}") from None

    def text(self, selector):
        return self._use(selector, lambda element: element.text)

    def click(self, selector):
        self._use(selector, lambda element: element.click())

    def _use(self, selector, action):
        """A running job redraws the page, which may replace an element between finding and using it."""
        for _ in range(_REDRAWS):
            with suppress(StaleElementReferenceException):
                return action(self.find(selector))
        return action(self.find(selector))

    def press(self, label, within=""):
        self.find(f"{within} button", label).click()

    def choose(self, selector, label):
        self.find(selector).find_element("xpath", f'.//option[contains(., "{label}")]').click()

    def answer(self, question, label):
        asked = self.find(".questions li", question)
        for more in asked.find_elements("css selector", ".quiet"):
            more.click()
        next(answer for answer in asked.find_elements("css selector", "button") if label in answer.text).click()

    def mean(self, column, label):
        self.choose(f'[data-column="{column}"] select', label)

    def submit(self, *texts):
        """Fill the open form's first fields, and send it."""
        for field, text in zip(self.find("dialog").find_elements("css selector", "input"), texts, strict=False):
            field.clear()
            field.send_keys(text)
        self.find("dialog [type=submit]").click()
        until(lambda: not self.all("dialog"), _WAIT_SECONDS)

    def address(self):
        """The id of the upload or the job that is shown."""
        return self.browser.current_url.rpartition("/")[2]

    def drop(self, files):
        before = self.browser.current_url
        self.browser.execute_script(_DROP, encoded(files))
        until(lambda: self.browser.current_url != before or self.all("#error:not([hidden])"), _WAIT_SECONDS)
        self.find(".standing, #error:not([hidden])")

    def drag(self, source, target, down=0):
        drag = ActionChains(self.browser, duration=0).click_and_hold(source).move_by_offset(0, 8)
        drag.move_to_element_with_offset(target, 0, down).release().perform()

    def keys(self, *keys):
        self.browser.switch_to.active_element.send_keys(*keys)

    def downloaded(self, pattern):
        return until(lambda: next(self.downloads.glob(pattern), None), _WAIT_SECONDS)

    def serious_findings(self):
        if not self.browser.execute_script("return 'axe' in window"):
            self.browser.execute_script(resources.files("axe_core_python").joinpath("axe.min.js").read_text("utf-8"))
        return self.browser.execute_async_script(_SERIOUS)
