"""Sending a page's form as a browser would, so that a test sends only what the page offers."""

from collections import defaultdict
from urllib.parse import urljoin

from lxml import html


def submit(client, page, button, untick=(), **typed):
    """Press the button whose text starts with `button`, and return the page that it leads to.

    Each text of `untick` clears the checkboxes whose label holds it.
    """
    buttons = html.fromstring(page.text).iter("button")
    pressed = next((it for it in buttons if it.text_content().strip().startswith(button)), None)
    assert pressed is not None, f"the page has no button “{button}”"
    assert "disabled" not in pressed.attrib, f"the button “{button}” is disabled"
    form = next(pressed.iterancestors("form"))
    for box in form.xpath(".//input[@type='checkbox']"):
        label = box.get("aria-label") or box.getparent().text_content()
        if any(text in label for text in untick):
            box.checked = False
    data = defaultdict(list)
    for name, value in form.form_values():
        data[name].append(typed.get(name, value))
    if pressed.get("name"):
        data[pressed.get("name")].append(pressed.get("value", ""))
    url = urljoin(page.wsgi_request.get_full_path(), pressed.get("formaction") or form.action)
    send = client.post if form.method == "POST" else client.get
    return send(url, data, follow=True)
