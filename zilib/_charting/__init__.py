"""From a user's counts to a chart: fit, checks, rules for the limits, and storage."""
