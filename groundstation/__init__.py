"""The operator's workflows as a library. Nothing here prints."""
