"""`make windows`: the main commands and the quick tests, with Windows Python under Wine."""
