"""Reading a schedule from the files that people keep: CSV or a workbook, in their own words."""
