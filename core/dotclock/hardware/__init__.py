"""The compiled machine. Private: only the names in `dotclock.__all__` are promised."""
