"""What real noise asks of a regression: serial correlation, clusters, outliers, yes/no and counts, and periods.

Each option changes one thing, so they combine. `period` changes the geometry, `robust` the y that is smoothed,
`outcome` the scale that it is smoothed on, and `errors` and `clusters` the variance of a weighted sum of rows.
"""
