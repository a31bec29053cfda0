"""This module builds the HTTP responses that send a PDF, a text file or a workbook."""

from collections.abc import Iterable, Sequence
from tempfile import TemporaryFile

from django.http import (
    FileResponse,
    HttpResponse,
    StreamingHttpResponse,
)
from django.utils.http import content_disposition_header

from quotepart.core.output.spreadsheets import Value, write_xlsx
from quotepart.core.text import Text


def pdf_response(content: bytes, file_name: str, *, download: bool = False) -> HttpResponse:
    disposition = content_disposition_header(download, file_name)
    return HttpResponse(content, "application/pdf", headers={"Content-Disposition": disposition})


def streamed_response(content: Iterable[str], file_name: str) -> StreamingHttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, file_name)}
    return StreamingHttpResponse(content, "text/plain; charset=utf-8", headers=headers)


def xlsx_response(
    name: str, columns: Sequence[Text], rows: Iterable[Sequence[Value]]
) -> FileResponse:
    file = TemporaryFile()  # noqa: SIM115 (the response closes it)
    write_xlsx([str(column) for column in columns], rows, file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{name}.xlsx")
