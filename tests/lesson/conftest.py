import pytest


@pytest.fixture
def open_page(browser, tmp_path):
    """Opens HTML in a tab. Afterwards, the tab must have logged nothing and fetched nothing."""
    file = tmp_path / "page.html"
    context = browser.new_context(offline=True)
    complaints, requests = [], set()

    def opened(html, width=1280):
        file.write_text(html, encoding="utf-8")
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda request: requests.add(request.url))
        page.goto(file.as_uri())
        return page

    yield opened
    context.close()
    assert complaints == []
    assert requests == {file.as_uri()}
