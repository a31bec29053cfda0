"""This module declares the files from which FTTH facts are imported."""

from django.utils.translation import gettext_lazy as _

from quotepart.core.imports.current_values import DATING_OPTIONS
from quotepart.core.imports.kinds import ImportKind, Option, register
from quotepart.core.tables.limits import MEGABYTE
from quotepart.ftth import models
from quotepart.ftth.interop.crmad import load_crmad
from quotepart.ftth.interop.ipe import load_ipe
from quotepart.ftth.models.offers import TERM_NAMES
from quotepart.ftth.operators import find_all_operators

register(ImportKind("ftth_offers", models.Offer, ("reference", "name", *TERM_NAMES)))
register(
    ImportKind(
        "ftth_prices",
        models.Price,
        ("item", "valid_from", "amount", "offer"),
        key=("item", "valid_from", "offer"),
    )
)
register(
    ImportKind(
        "ftth_indices", models.IndexValue, ("series", "year", "value"), key=("series", "year")
    )
)
register(
    ImportKind(
        "ftth_indexations",
        models.Indexation,
        ("valid_from", "factor", "offer"),
        key=("valid_from", "offer"),
    )
)
register(
    ImportKind(
        "ftth_zones",
        models.Zone,
        ("reference", "name", "ab_initio_deadline", "rights_end_on", "bills_whole_months", "offer"),
    )
)
register(
    ImportKind(
        "ftth_pms",
        models.Pm,
        ("reference", "zone", "installed_on", "covered_dwellings", "available_on", "commercial_on"),
    )
)
register(
    ImportKind(
        "ftth_sites",
        models.Site,
        ("reference", "pm", "installed_on", "dwellings", "available_on", "third_party_cabling"),
    )
)
register(
    ImportKind(
        "ftth_ipe",
        models.Site,
        fields=(),
        title=_("IPE file"),
        aliases=("ipe",),
        options=(
            Option(
                "zone",
                _("Zone, for an IPE file"),
                lambda: models.Zone.objects.values_list("reference", "name"),
            ),
            *DATING_OPTIONS,
        ),
        max_bytes=1000 * MEGABYTE,
        load=load_ipe,
    )
)
register(
    ImportKind(
        "ftth_pm_availabilities",
        models.PmAvailability,
        ("pm", "party", "available_on", "service_reference"),
        key=("pm", "party"),
    )
)
register(
    ImportKind(
        "ftth_site_availabilities",
        models.SiteAvailability,
        ("site", "party", "available_on", "service_reference", "states_dwellings"),
        key=("site", "party"),
    )
)
register(
    ImportKind(
        "ftth_crmad",
        models.SiteAvailability,
        fields=(),
        title=_("CR MAD"),
        aliases=("crmad", "mad"),
        options=(
            Option(
                "party",
                _("Operator, for a CR MAD"),
                lambda: find_all_operators().values_list("reference", "name"),
            ),
            *DATING_OPTIONS,
        ),
        max_bytes=1000 * MEGABYTE,
        load=load_crmad,
    )
)
register(
    ImportKind(
        "ftth_engagements",
        models.Engagement,
        ("reference", "party", "zone", "received_on", "rate_percent", "terminated_on"),
    )
)
register(
    ImportKind(
        "ftth_lines",
        models.Line,
        (
            *(
                "reference",
                "party",
                "site",
                "outlet",
                "offer",
                "starts_on",
                "ordered_on",
                "ends_on",
            ),
            *("built_by", "pb_type", "subcontract_amount", "outlet_installed_on", "gtr"),
            *("takeover_paid_on", "reported_on", "currency"),
        ),
    )
)
register(
    ImportKind(
        "ftth_links",
        models.Link,
        (
            *("reference", "party", "pm", "length_km", "fibres", "ordered_on"),
            *("built_on", "available_on", "ends_on", "extends"),
        ),
    )
)
register(
    ImportKind(
        "ftth_services",
        models.Service,
        (
            *("reference", "zone", "item", "starts_on", "party", "quantity"),
            *("description", "amount", "works", "ends_on", "currency"),
        ),
    )
)
register(
    ImportKind(
        "ftth_service_shares",
        models.ServiceShare,
        ("service", "party", "weight"),
        key=("service", "party"),
    )
)
