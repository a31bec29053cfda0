"""This module renders HTML as PDF/A-3b, and fetches nothing but our own fonts."""

import atexit
import threading
from functools import cache
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.core.exceptions import ImproperlyConfigured
from django.template.loader import render_to_string
from django.utils import translation

from quotepart.core.text import drop_controls

# Unfold ships the pages' typeface. Using it makes documents look the same on every machine.
_FONTS = {400: "Inter-Regular.woff2", 600: "Inter-SemiBold.woff2"}

# Pango's font map, which every rendering shares, is not thread-safe.
_render_lock = threading.Lock()


def render_pdf(template: str, context: dict[str, Any]) -> bytes:
    return html_to_pdf(render_html(template, context))


@translation.override("fr")
def render_html(template: str, context: dict[str, Any]) -> str:
    # Earlier versions stored text with control characters, which could reverse a line.
    return drop_controls(render_to_string(template, context))


def html_to_pdf(html: str) -> bytes:
    content, missing = _write_pdf(html)
    if missing:
        # PDF/A forbids the empty box that stands for a character which no font has.
        content, _missing = _write_pdf(html.translate(dict.fromkeys(missing, "?")))
    return content


def _write_pdf(html: str) -> tuple[bytes, set[int]]:
    """Return the PDF, and the code points that no font could draw."""
    weasyprint = load_weasyprint()
    with _render_lock:
        fonts, stylesheet = _load_styles()
        # Images are inlined, so no text can make the renderer read a file or an address.
        fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})
        options = {"stylesheets": [stylesheet], "pdf_variant": "pdf/a-3b"}
        document = weasyprint.HTML(string=html, url_fetcher=fetcher).render(fonts, **options)
        content = document.write_pdf(**options)
        return content, {code for font in document.fonts.values() for code in font.missing}


def load_weasyprint() -> Any:
    """Import WeasyPrint on demand, since it is slow to load and most commands need no Pango."""
    try:
        import weasyprint  # noqa: PLC0415 (slow to load)
    except OSError as error:
        raise ImproperlyConfigured(
            "PDFs need the Pango library. On Debian or Ubuntu: `sudo apt-get install "
            "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0`. On macOS: `brew install pango`."
        ) from error
    return weasyprint


@cache
def _load_styles() -> tuple[Any, Any]:
    from weasyprint import CSS  # noqa: PLC0415 (slow to load)
    from weasyprint.text.fonts import FontConfiguration  # noqa: PLC0415 (slow to load)

    faces = "".join(
        f"@font-face {{ font-family: Document; font-weight: {weight}; "
        f'src: url("{_find_static_file(f"unfold/fonts/inter/{name}").as_uri()}") }}'
        for weight, name in _FONTS.items()
    )
    fonts = FontConfiguration()
    # Release the fonts at exit, because their temporary folder cannot be removed once the
    # interpreter has begun to shut down.
    atexit.register(_load_styles.cache_clear)
    rules = _find_static_file("quotepart/documents.css").read_text(encoding="utf-8")
    return fonts, CSS(string=faces + rules, font_config=fonts)


def _find_static_file(name: str) -> Path:
    return Path(str(finders.find(name)))
