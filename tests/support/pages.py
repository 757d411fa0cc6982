"""Reading what routebound wrote: a page in a browser, and the rows of a sheet."""

import base64
import csv
import re
from contextlib import contextmanager

from python_calamine import CalamineWorkbook


class Page:
    def __init__(self, browser, path):
        self.browser = browser
        self.run = browser.execute_script
        browser.get(path.as_uri())

    def click(self, selector):
        self.browser.find_element("css selector", selector).click()

    def texts(self, selector):
        """Of the elements on show."""
        shown = "[...document.querySelectorAll(arguments[0])].filter((element) => element.checkVisibility())"
        return self.run(f"return {shown}.map((element) => element.textContent.trim())", selector)

    def point_at(self, place):
        from selenium.webdriver import ActionChains

        offset = "routeMap.leaflet.latLngToContainerPoint(data.points[arguments[0]])"
        point = self.run(f"return {offset}.subtract(routeMap.leaflet.getSize().divideBy(2)).round()", place)
        frame = self.browser.find_element("id", "map")
        return ActionChains(self.browser, duration=0).move_to_element_with_offset(frame, point["x"], point["y"])

    def printed_pages(self):
        return len(re.findall(rb"/Type /Page\b", base64.b64decode(self.browser.print_page())))

    @contextmanager
    def on_a_phone(self):
        screen = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": True}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        try:
            yield
        finally:
            self.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def rows_of(path, sheet="Routes"):
    if path.suffix == ".xlsx":
        return CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python()
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))
