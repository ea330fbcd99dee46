"""Showing a chart: plots, the summary and the HTML report."""
