"""Questions that take many evaluations or searches to answer."""
