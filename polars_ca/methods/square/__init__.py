"""Square tables: who trades with whom, and who gains from whom."""
