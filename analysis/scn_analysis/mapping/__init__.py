"""The geography of a run, as both the report's page and map.png draw it."""
