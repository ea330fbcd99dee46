"""The ten tables of Rakitzis, Mamzeridou and Maravelakis (2024): recomputed, and as printed."""

from zilib.paper._audit import audit
from zilib.paper._grid import Grid
from zilib.paper._published import published
from zilib.paper._tables import table, tables

__all__ = ["Grid", "audit", "published", "table", "tables"]
