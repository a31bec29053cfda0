"""This module holds the filter that shows a document's state."""

from django import template

from quotepart.billing.documents.states import render_state

register = template.Library()

register.filter("state_badge", render_state)
