"""The XSD and both Schematrons that factur-x ships, run offline by Saxon."""

from functools import cache
from pathlib import Path

import facturx
from lxml import etree
from pypdf import PdfReader
from saxonche import PySaxonProcessor

RULES = Path(facturx.__file__).parent / "xsd_and_schematron"
SCHEMATRONS = (
    "facturx-en16931/FACTUR-X_EN16931.xslt",
    "cii-schematron-fr-ctc/BR-FR-Flux2-Schematron-CII.xslt",
)


@cache
def _saxon():
    processor = PySaxonProcessor(license=False)
    compiler = processor.new_xslt30_processor()
    sheets = [
        compiler.compile_stylesheet(stylesheet_file=str(RULES / name)) for name in SCHEMATRONS
    ]
    return processor, sheets


def xml_of(document):
    return PdfReader(document.pdf.location).attachments["factur-x.xml"][0]


def failed_rules(xml):
    facturx.xml_check_xsd(xml, flavor="factur-x", level="en16931")
    processor, sheets = _saxon()
    source = processor.parse_xml(xml_text=xml.decode())
    reports = (
        etree.fromstring(sheet.transform_to_string(xdm_node=source).encode()) for sheet in sheets
    )
    return [
        " ".join("".join(failure.itertext()).split())
        for report in reports
        for failure in report.iterfind(".//{*}failed-assert")
    ]


def values(xml, path):
    """The texts under a path of element names, such as "ExchangedDocument/TypeCode"."""
    query = "/".join(f"{{*}}{name}" for name in path.split("/"))
    return [element.text for element in etree.fromstring(xml).iterfind(f".//{query}")]
