import io

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from pypdf import PdfReader

from tests.support import needs


def test_a_heading_and_a_label_go_to_the_next_page_with_their_terms():
    needs.pango()
    from weasyprint import HTML

    terms = {"title": "Freight terms", "facts": [("Carrier", ["By road. " * 25])]}
    html = '<p style="height: 222mm">Lines</p>' + render_to_string("acknowledgments/confirmation_terms.html", terms)
    pdf = HTML(string=html).write_pdf(stylesheets=[finders.find("css/confirmation.css")])
    _, second = (page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages)
    assert [words in second for words in ("Freight terms", "Carrier", "By road.")] == [True, True, True]
