"""This module lays a mark over every page of one of our PDFs."""

from io import BytesIO

from pypdf import PdfReader

from quotepart.core.output.pdf_merging import merge_pdfs


def stamp_pdf(content: bytes, stamp: bytes) -> bytes:
    """Return a PDF/A-3b copy with the stamp's first page over each page. Both must be A4.

    Only the pages are copied, so the copy has none of the original's attachments or metadata.
    """
    writer = merge_pdfs([content])
    mark = PdfReader(BytesIO(stamp)).pages[0]
    for page in writer.pages:
        page.merge_page(mark)
        page.compress_content_streams()
    # Merging leaves each page's former content in the file.
    writer.compress_identical_objects()
    writer.write(copy := BytesIO())
    return copy.getvalue()
