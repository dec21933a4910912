"""What each problem is: data, plans, the checker, files and generators."""
