"""What is being charted: processes, their estimators and Shewhart limits."""
