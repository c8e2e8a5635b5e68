"""The one reader of cells: dates, times and numbers as counts, schedules and scenarios spell them."""
