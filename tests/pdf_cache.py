"""Many tests issue the very same document, and laying it out is most of their time.

With PDF_CACHE set to a folder, WeasyPrint lays out each distinct page of HTML only once. The
stylesheet is not part of the key, so the folder must not outlive a run. Tests that start the
product as a process do not use it.
"""

import os
from hashlib import sha256
from pathlib import Path
from uuid import uuid4

from quotepart.core.output import pdf


def reuse_pdfs(monkeypatch):
    if not (folder := os.environ.get("PDF_CACHE")):
        return
    write = pdf._write_pdf

    def write_once(html):
        path = Path(folder, sha256(html.encode(errors="surrogatepass")).hexdigest())
        if path.exists():
            return path.read_bytes(), set()
        content, missing = write(html)
        if not missing:
            # Another worker may read the file at any time, so it appears whole.
            (draft := path.with_name(uuid4().hex)).write_bytes(content)
            draft.replace(path)
        return content, missing

    monkeypatch.setattr(pdf, "_write_pdf", write_once)
