"""The rate sheet: its figures, its sentences and its workbook."""
