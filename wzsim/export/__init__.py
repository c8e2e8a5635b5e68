"""What is handed to a contractor or a spreadsheet: the closure sheet, the assumptions and workbooks."""
