"""The results of the analyses, and their parts. Attributes are named as the fields of results.json are."""
