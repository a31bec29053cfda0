"""This module merges several of our PDFs into one that is still PDF/A-3b."""

from collections.abc import Iterable
from io import BytesIO
from typing import Any

from pypdf import PdfReader, PdfWriter
from pypdf.generic import BooleanObject, NameObject

# The merged file has no title or author of its own, so it only declares its conformance.
_XMP = b"""<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:pdfaid="http://www.aiim.org/pdfa/ns/id/"
 pdfaid:part="3" pdfaid:conformance="B"/>
</rdf:RDF>
</x:xmpmeta>
<?xpacket end="r"?>"""


def merge_pdfs(pdfs: Iterable[bytes]) -> PdfWriter:
    """Join the pages, and restore what PDF/A asks of a whole file, which pypdf does not copy."""
    writer = PdfWriter()
    for content in pdfs:
        reader = PdfReader(BytesIO(content))
        writer.append(reader, import_outline=False)
        # All of them have the same colour profile, so the first one's serves.
        if "/OutputIntents" not in writer.root_object:
            intents = reader.root_object["/OutputIntents"]
            writer.root_object[NameObject("/OutputIntents")] = intents.clone(writer)
    for page in writer.pages:
        _turn_off_smoothing(page)
    _declare_conformance(writer)
    writer.generate_file_identifiers()
    return writer


def _turn_off_smoothing(page: Any) -> None:
    """Clear the flag that PDF/A forbids, which logos carry in documents of the first release."""
    resources = page["/Resources"]
    for reference in resources["/XObject"].values() if "/XObject" in resources else ():
        image = reference.get_object()
        for layer in (image, image.get("/SMask")):
            if layer is not None and "/Interpolate" in layer.get_object():
                layer.get_object()[NameObject("/Interpolate")] = BooleanObject(False)


def _declare_conformance(writer: PdfWriter) -> None:
    writer.metadata = None
    writer.xmp_metadata = _XMP
    stream: Any = writer.root_object["/Metadata"]
    stream[NameObject("/Type")] = NameObject("/Metadata")
    stream[NameObject("/Subtype")] = NameObject("/XML")
