from functools import cache

import pytest

from stepshop.lesson.page import build_page

html_of = cache(build_page)


@pytest.fixture
def open_page(browser, tmp_path):
    """Opens an instance's page, which must then log nothing and fetch nothing."""
    file = tmp_path / "page.html"
    context = browser.new_context(offline=True, has_touch=True)
    complaints, requests = [], set()

    def opened(instance, allow_idle=False, width=1280, assignment=False):
        file.write_text(html_of(instance, 2, assignment), encoding="utf-8")
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda request: requests.add(request.url))
        page.goto(file.as_uri())
        page.get_by_role("switch").first.set_checked(allow_idle)
        return page

    yield opened
    context.close()
    assert complaints == []
    assert requests == {file.as_uri()}
