"""Icons, theme, sensor profiles and the report template."""
